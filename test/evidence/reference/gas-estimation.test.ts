import { encodeFunctionData, erc20Abi, toFunctionSelector, toHex } from 'viem'
import { expect, test } from 'vitest'
import { createSimulator } from '../../../chain/simulator.js'
import { pathUsdAddress } from '../../../protocol/addresses.js'
import { bigIntToHex } from '../../../protocol/bytes.js'
import { signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import type { KeyType } from '../../../protocol/signature/signature.js'
import {
  type KeyAuthorization,
  keyAuthorizationSigningHash,
  type SelectorRule,
} from '../../../protocol/transaction/key-authorization.js'
import { describeShared } from '../../support/shared.js'
import { readSnapshot } from './snapshots.js'
import { accountOfKey } from './test-node.js'

const senderKey = 1
const recipient = bigIntToHex(0xff, 20)
const keyId = accountOfKey(2)
const keyTypeNames = { secp256k1: 'secp256k1', p256: 'p256', webauthn: 'webAuthn' } as const

const transfer = {
  to: pathUsdAddress,
  value: '0x0',
  input: encodeFunctionData({
    abi: erc20Abi,
    functionName: 'transfer',
    args: [recipient, 10_000_000n],
  }),
}
const payloads = {
  noop: [{ to: recipient, value: '0x0', input: '0x' }],
  transfer: [transfer],
  batch_2_transfers: Array(2).fill(transfer),
  batch_5_transfers: Array(5).fill(transfer),
  batch_10_transfers: Array(10).fill(transfer),
}
/** Deploys one zero byte. */
const creation = [{ to: null, value: '0x0', input: '0x600160005260016000f3' }]

/** The request fields of a key that the sender authorizes in the same transaction. */
function authorizing(keyType: KeyType, terms: Partial<KeyAuthorization> = {}) {
  const authorization = { chainId: 1337n, keyType, keyId, isAdmin: false, ...terms }
  const hash = keyAuthorizationSigningHash(authorization)
  const signature = signSecp256k1(hash, bigIntToHex(senderKey, 32))
  const signed = {
    ...authorization,
    signature: { ...signature, yParity: toHex(signature.yParity) },
  }
  const json = JSON.stringify(signed, (_, value) =>
    typeof value === 'bigint' ? toHex(value) : value,
  )
  return { keyAuthorization: JSON.parse(json) }
}

function limits(count: number) {
  const limit = (index: number) => ({ token: bigIntToHex(index + 1, 20), limit: 0n, period: 0n })
  return { limits: Array.from({ length: count }, (_, index) => limit(index)) }
}

/** Every request of the snapshot but for its sender, under its label there. */
function requests() {
  const all: Record<string, object> = { baseline: { calls: payloads.noop } }
  const withEveryPayload = (name: string, fields: object) => {
    for (const [payload, calls] of Object.entries(payloads)) {
      all[`${name}::${payload}`] = { ...fields, calls }
    }
  }

  for (const [name, keyType] of Object.entries(keyTypeNames)) {
    // For a passkey, `keyData` is the size of what it signs beside the hash.
    const signer = keyType === 'webAuthn' ? { keyType, keyData: bigIntToHex(116, 2) } : { keyType }
    withEveryPayload(name, signer)
    all[`${name}::contract_creation`] = { ...signer, calls: creation }
    withEveryPayload(`key_auth_${name}_0_limits`, authorizing(keyType))
    withEveryPayload(`key_auth_${name}_1_limit`, authorizing(keyType, limits(1)))
    withEveryPayload(`key_auth_${name}_3_limits`, authorizing(keyType, limits(3)))
  }
  withEveryPayload('keychain_secp256k1', { ...authorizing('secp256k1'), keyId })
  withEveryPayload('keychain_p256', { ...authorizing('p256'), keyId, keyType: 'p256' })

  const witness = bigIntToHex(1, 32)
  withEveryPayload('key_auth_secp256k1_witness', authorizing('secp256k1', { witness }))
  const limitedWitness = authorizing('secp256k1', { witness, ...limits(1) })
  withEveryPayload('key_auth_secp256k1_witness_1_limit', limitedWitness)

  const selector = toFunctionSelector('transfer(address,uint256)')
  const scopes: Record<string, SelectorRule[]> = {
    target_any_selector: [],
    selector_any_recipient: [{ selector, recipients: [] }],
    selector_recipient: [{ selector, recipients: [recipient] }],
  }
  for (const [name, selectorRules] of Object.entries(scopes)) {
    const allowedCalls = [{ target: pathUsdAddress, selectorRules }]
    const request = { ...authorizing('secp256k1', { allowedCalls }), calls: payloads.transfer }
    all[`key_auth_secp256k1_${name}::transfer`] = request
    all[`keychain_secp256k1_${name}::transfer`] = { ...request, keyId }
  }
  return all
}

describeShared("the reference's snapshot of gas estimates", () => {
  // It was taken at the newest fork of its day, which priced these calls as T10 does.
  test('T10: eth_estimateGas gives the same for every signer and payload', async () => {
    const simulator = await createSimulator({ hardfork: 'T10' })
    const from = accountOfKey(senderKey)
    await simulator.deal({ token: pathUsdAddress, account: from, amount: 500_000_000n })

    const estimates: Record<string, bigint> = {}
    for (const [label, request] of Object.entries(requests())) {
      const params = [{ from, ...request }]
      estimates[label] = BigInt(await simulator.request({ method: 'eth_estimateGas', params }))
    }
    await simulator.close()
    expect(estimates).toEqual(readSnapshot('it__tempo_transaction__gas_estimation_snapshots'))
  })
})
