import { concat, keccak256, pad } from 'viem'
import type { FrameResult } from '../../../evm/frame.js'
import { type Machine, runCall } from '../../../evm/machine.js'
import { openJournal, outcomeOf, runTransaction, topLevelCall } from '../../../evm/runner.js'
import { storeInlineKey } from '../../../evm/tempo/access-keys.js'
import { TempoProtocol } from '../../../evm/tempo/protocol.js'
import { PrecompileRegistry } from '../../../precompiles/registry.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import { hexToBytes } from '../../../protocol/bytes.js'
import { hardforkAt } from '../../../protocol/fork-schedule.js'
import { max } from '../../../protocol/math.js'
import { mainnet } from '../../../protocol/networks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { keyTypes, type PrimitiveSignature } from '../../../protocol/signature/signature.js'
import type { SignedKeyAuthorization } from '../../../protocol/transaction/key-authorization.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import {
  expiringNonceKey,
  type TempoTransaction,
} from '../../../protocol/transaction/transaction.js'
import type { Journal } from '../../../state/journal.js'
import { blockOf, type MinedCase, nonceOf, stateBefore } from './mined-case.js'

/** Gas is priced in units of 10^-18, and fees are paid in units of 10^-6. */
const priceScale = 10n ** 12n
/** A sender's recorded code is a delegation, for which the byte 0xef stands in. */
const waivers = { senderCode: true }
const madeUpSignature = { type: 'secp256k1', r: 1n, s: 1n, yParity: 0 } as const

function protocolOf({ timestamp }: MinedCase): TempoProtocol {
  const hardfork = hardforkAt(mainnet.schedule, BigInt(timestamp))
  return new TempoProtocol(rulesAt(hardfork), new PrecompileRegistry())
}

/** For a case with the gas of its whole transaction, which is of type 2. */
export async function replayTransaction(mined: MinedCase) {
  const { to, input, gas, gasUsed } = mined.calls[0]!
  // Inferred: the lowest price at which the recorded gas rounds up to the recorded fees.
  const lowestPrice = (fee: string, paidFor: number) =>
    ((BigInt(fee) - 1n) * priceScale) / BigInt(paidFor) + 1n
  const price = max(lowestPrice(mined.maxFee, gas), lowestPrice(mined.actualFee, gasUsed))

  const signed = impersonateTransaction(
    {
      type: 'eip1559',
      chainId: BigInt(mined.chainId),
      nonce: nonceOf(mined, mined.sender),
      gasLimit: BigInt(gas),
      maxFeePerGas: price,
      maxPriorityFeePerGas: 0n,
      to,
      value: 0n,
      data: hexToBytes(input),
      accessList: [],
    },
    mined.sender,
  )
  let journal: Journal | undefined
  const tracer = { begin: (opened: Journal) => (journal = opened) }
  const [block, state] = [blockOf(mined, price), stateBefore(mined)]
  const outcome = await runTransaction(protocolOf(mined), block, state, signed, { waivers, tracer })
  return { outcome, journal: journal!, calls: [outcome] }
}

/**
 * For a case with the gas of its frames alone. Without the transaction's own gas no price can be
 * inferred, so the runner's phases get a made-up one, and the gas that gives the recorded fees.
 */
export async function replayFrames(mined: MinedCase) {
  const price = 100_000_000n
  const gasWorth = (fee: string) => (BigInt(fee) * priceScale) / price
  const protocol = protocolOf(mined)
  const block = blockOf(mined, price)
  const journal = openJournal(protocol, stateBefore(mined))
  const shared = { journal, block, rules: protocol.rules }

  const signed = standIn(mined, gasWorth(mined.maxFee), price)
  const prepared = protocol.admit({ journal, block, signed, waivers, tracer: undefined })
  if (mined.keyAuth) {
    // Its signature is not recorded, so it cannot pass the checks as part of the transaction.
    const environment = { ...shared, observer: undefined, feeSlots: [] }
    storeInlineKey(environment, mined.sender, keyAuthorizationOf(mined), prepared.gas!)
  }
  journal.warm(block.coinbase)
  let result: FrameResult | undefined = prepared.guardCalls?.(prepared.gas!)
  if (result && result.status !== 'success')
    throw new Error('the access key may not make the calls')

  const machine: Machine = {
    ...shared,
    origin: mined.sender,
    gasPrice: price,
    blobHashes: [],
    tracer: undefined,
    callNative: prepared.callNative,
  }
  const calls = []
  for (const { to, input, gas, caller = mined.sender, static: isStatic = false } of mined.calls) {
    journal.warm(to)
    const call = { sender: caller, value: 0n, input: hexToBytes(input), gas: BigInt(gas) }
    result = await runCall(machine, { ...topLevelCall(to, call), isStatic })
    calls.push({ status: result.status, gasUsed: call.gas - result.gasLeft })
  }
  if (result!.status === 'success') prepared.afterSuccess?.()
  const fee = prepared.settle(gasWorth(mined.actualFee))
  return { outcome: { ...outcomeOf(result!, journal), fee }, journal, calls }
}

/** A transaction with the recorded signers, nonce kind and calls. */
function standIn(mined: MinedCase, gasLimit: bigint, price: bigint): SignedTransaction {
  const { sender, feePayer, keyId, expiringHash } = mined
  // Inferred: the transaction named its fee token unless the node looked up the payer's preference.
  const preference = keccak256(concat([pad(feePayer), pad('0x01')]))
  const namesFeeToken = !(preference in mined.pre[feeManagerAddress]!.storage)
  const transaction: TempoTransaction = {
    type: 'tempo',
    chainId: BigInt(mined.chainId),
    nonceKey: expiringHash ? expiringNonceKey : BigInt(mined.nonceKey || 0),
    nonce: expiringHash ? 0n : nonceOf(mined, sender),
    validBefore: expiringHash ? BigInt(mined.validBefore) : undefined,
    gasLimit,
    maxFeePerGas: price,
    maxPriorityFeePerGas: 0n,
    feeToken: namesFeeToken ? mined.feeToken : undefined,
    feePayerSignature: feePayer === sender ? undefined : madeUpSignature,
    calls: mined.calls.map(({ to, input, caller }) =>
      caller
        ? { to: caller, value: 0n, data: new Uint8Array() }
        : { to, value: 0n, data: hexToBytes(input) },
    ),
    accessList: [],
    authorizationList: [],
  }
  const inner = signatureOfType(mined.sigType)
  const signed = new SignedTransaction(
    transaction,
    keyId ? { type: 'keychain', version: 2, userAddress: sender, inner } : inner,
  ).withSigners({ sender, feePayer, accessKeyId: keyId || undefined })
  // The real id is a hash of fields that are not recorded.
  const uniqueId = expiringHash || mined.openContext || signed.uniqueId
  return Object.defineProperty(signed, 'uniqueId', { value: uniqueId })
}

function signatureOfType(index: number): PrimitiveSignature {
  const type = keyTypes[index]!
  if (type === 'secp256k1') return madeUpSignature
  const point = { r: 1n, s: 1n, publicKey: { x: 1n, y: 1n } }
  return type === 'p256'
    ? { type, ...point, prehash: false }
    : { type, ...point, webAuthnData: new Uint8Array() }
}

function keyAuthorizationOf({ keyAuth, chainId }: MinedCase): SignedKeyAuthorization {
  if (keyAuth.allowedCalls) throw new Error('the form of recorded call scopes is not known')
  return {
    chainId: BigInt(chainId),
    keyType: keyTypes[keyAuth.keyType]!,
    keyId: keyAuth.keyId,
    expiry: keyAuth.expiry === null ? undefined : BigInt(keyAuth.expiry),
    limits: keyAuth.limits?.map(({ token, amount, period }: any) => {
      return { token, limit: BigInt(amount), period: BigInt(period) }
    }),
    witness: keyAuth.witness ?? undefined,
    isAdmin: keyAuth.isAdmin,
    signature: madeUpSignature,
  }
}
