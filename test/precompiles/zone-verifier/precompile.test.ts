import { encodeFunctionData, pad } from 'viem'
import { describe, expect, test } from 'vitest'
import { zoneVerifierInterface } from '../../../precompiles/zone-verifier/abi.js'
import { zoneVerifier } from '../../../precompiles/zone-verifier/precompile.js'
import { type Address, type Hex, zeroHash } from '../../../protocol/bytes.js'
import { NotImplementedError } from '../../../protocol/errors.js'
import { rulesAt } from '../../../protocol/rules.js'
import { PrecompileHost } from '../../support/precompile-host.js'

const portal = '0x5ad000000000000000000000000000000000000c'
const otherPortal = '0x5ad000000000000000000000000000000000000d'

function verifyCall(config: Hex, proof: Hex): Hex {
  const blocks = [zeroHash, zeroHash]
  const transitions = [blocks, [zeroHash, zeroHash, 0n, 0n], [0n, 0n]]
  const args: any = [12, 9n, 10n, zeroHash, 13n, 14n, ...transitions, zeroHash, config, proof]
  return encodeFunctionData({ abi: zoneVerifierInterface.abi, functionName: 'verify', args })
}

function send(input: Hex, sender: Address = portal) {
  return new PrecompileHost('T13').callRaw(zoneVerifier, input, { sender, isStatic: true })
}

describe('zone verifier', () => {
  test('it is a precompile from T13', () => {
    expect(zoneVerifier.isActive(rulesAt('T12'))).toBe(false)
    expect(zoneVerifier.isActive(rulesAt('T13'))).toBe(true)
  })

  test('verify has the selector that portals call', () => {
    expect(verifyCall('0x02', '0x').slice(0, 10)).toBe('0xebb2ddc9')
  })

  test.each([
    { config: '0x02', proof: '0x', sender: portal, answer: '0x01' },
    { config: '0x02', proof: '0x', sender: otherPortal, answer: '0x00' },
    { config: '0x02', proof: '0x01', sender: portal, answer: '0x00' },
    { config: '0x01', proof: '0x', sender: portal, answer: '0x00' },
    { config: '0x01', proof: '0x01', sender: otherPortal, answer: '0x00' },
    { config: '0x0102', proof: '0x01', sender: portal, answer: '0x00' },
    { config: '0x', proof: '0x', sender: portal, answer: '0x00' },
  ] as const)('config $config and proof $proof from $sender give $answer', (row) => {
    const outcome = send(verifyCall(row.config, row.proof), row.sender)

    expect(outcome).toMatchObject({ status: 'success', output: pad(row.answer) })
  })

  test('reaching the attestation check is an error that names it', () => {
    const attested = () => send(verifyCall('0x01', '0x01'))

    expect(attested).toThrow(NotImplementedError)
    expect(attested).toThrow('Nitro attestation')
  })

  test('a verify call of more than 25,220 bytes is false without being decoded', () => {
    const padded = (input: Hex, size: number) => send(pad(input, { size, dir: 'right' }))

    expect(padded(verifyCall('0x02', '0x'), 25_220).output).toBe(pad('0x01'))
    expect(padded(verifyCall('0x02', '0x'), 25_221).output).toBe(pad('0x00'))
    expect(padded('0xebb2ddc9ff', 25_221)).toMatchObject({ status: 'success', gasUsed: 30n * 789n })
    expect(padded('0xdeadbeef', 25_221).status).toBe('revert')
  })
})
