import { encodePacked, keccak256 } from 'viem'
import { describe, expect, test } from 'vitest'
import { FatalPrecompileError } from '../../../precompiles/failures.js'
import { initializeValidatorConfigV2 } from '../../../precompiles/validator-config-v2/config.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { proofOfPossessionMessage } from '../../../precompiles/validator-config-v2/proof-of-possession.js'
import { type Address, bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { ed25519PublicKey, signEd25519 } from '../../../protocol/ed25519.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

const claim = { chainId: 1337n, validatorAddress: bob, ingress: '10.0.0.1:1', egress: '10.0.0.1' }
const privateKey = (seed: number) => bigIntToHex(seed, 32)
const publicKey = (seed: number) => ed25519PublicKey(privateKey(seed))

function registry(hardfork: Hardfork) {
  const host = new PrecompileHost(hardfork)
  host.run((context) => initializeValidatorConfigV2(context, alice))
  return host
}

function add(host: PrecompileHost, seed: number, validatorAddress: Address, chainId = 1337n) {
  const ingress = `10.0.0.1:${seed}`
  const signed = { ...claim, chainId, validatorAddress, ingress, feeRecipient: carol }
  const proof = signEd25519(privateKey(seed), proofOfPossessionMessage({ kind: 'add', ...signed }))
  const args = [validatorAddress, publicKey(seed), ingress, claim.egress, carol, proof]
  return host.call(validatorConfigV2, 'addValidator', args)
}

describe('ValidatorConfigV2', () => {
  test.each([
    { hardfork: 'T1C', output: '0x', gasUsed: 6n },
    { hardfork: 'T2', output: `0x${alice.slice(2).padStart(64, '0')}`, gasUsed: 2106n },
  ] as const)('$hardfork: owner() uses $gasUsed gas', ({ hardfork, output, gasUsed }) => {
    const outcome = registry(hardfork).callRaw(validatorConfigV2, '0x8da5cb5b')

    expect(outcome).toMatchObject({ status: 'success', output, gasUsed })
  })

  test('a validator is added, rotated and deactivated on the latest fork', () => {
    const host = registry('T13')
    const active = () => host.call(validatorConfigV2, 'getActiveValidators').result
    const rotation = { ...claim, kind: 'rotate', ingress: '10.0.0.1:3' } as const
    const proof = signEd25519(privateKey(3), proofOfPossessionMessage(rotation))

    expect([add(host, 1, bob).result, add(host, 2, carol).result]).toEqual([0n, 1n])
    host.block = { ...host.block, number: 7n }
    const args = [0n, publicKey(3), rotation.ingress, rotation.egress, proof]
    host.call(validatorConfigV2, 'rotateValidator', args, { sender: bob })

    expect(active()).toMatchObject([
      { index: 0n, publicKey: publicKey(3), addedAtHeight: 7n },
      { index: 1n, publicKey: publicKey(2), addedAtHeight: 1n },
    ])
    expect(
      host.call(validatorConfigV2, 'validatorByPublicKey', [publicKey(1)]).result,
    ).toMatchObject({ index: 2n, ingress: '10.0.0.1:1', deactivatedAtHeight: 7n })

    host.call(validatorConfigV2, 'deactivateValidator', [0n])

    expect(active()).toMatchObject([{ index: 1n }])
  })

  test('a second deactivation in block 0 is fatal', () => {
    const host = registry('T2')
    host.block = { ...host.block, number: 0n }
    add(host, 1, bob)
    const deactivate = () => host.call(validatorConfigV2, 'deactivateValidator', [0n])

    expect(deactivate().status).toBe('success')
    expect(deactivate).toThrow(FatalPrecompileError)
  })
})

describe('proof of possession', () => {
  test('an addition signs the fee recipient too, under its own namespace', () => {
    const shared = encodePacked(
      ['uint64', 'address', 'address', 'uint8', 'string', 'uint8', 'string'],
      [1337n, validatorConfigV2.address, bob, 10, '10.0.0.1:1', 8, '10.0.0.1'],
    )
    const addition = proofOfPossessionMessage({ ...claim, kind: 'add', feeRecipient: carol })
    const rotation = proofOfPossessionMessage({ ...claim, kind: 'rotate' })

    expect(addition.namespace).toBe('TEMPO_VALIDATOR_CONFIG_V2_ADD_VALIDATOR')
    expect(bytesToHex(addition.message)).toBe(keccak256(`${shared}${carol.slice(2)}`))
    expect(rotation.namespace).toBe('TEMPO_VALIDATOR_CONFIG_V2_ROTATE_VALIDATOR')
    expect(bytesToHex(rotation.message)).toBe(keccak256(shared))
  })

  test("another chain's proof is refused", () => {
    expect(add(registry('T13'), 1, bob, 4217n).error).toBe('InvalidSignature')
  })

  test('a valid ingress that is too long to sign is fatal', () => {
    const host = registry('T13')
    const addWithIngressOf = (length: number) => {
      const ingress = '10.0.0.1:'.padEnd(length, '0')
      const args = [bob, publicKey(1), ingress, claim.egress, carol, `0x${'00'.repeat(64)}`]
      return host.call(validatorConfigV2, 'addValidator', args)
    }

    expect(addWithIngressOf(255).error).toBe('InvalidSignature')
    expect(() => addWithIngressOf(256)).toThrow('an ingress of at most 255 bytes, not 256')
  })
})
