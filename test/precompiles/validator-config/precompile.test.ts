import { decodeErrorResult } from 'viem'
import { describe, expect, test } from 'vitest'
import { validatorConfig } from '../../../precompiles/validator-config/precompile.js'
import { initializeValidatorConfig } from '../../../precompiles/validator-config/validators.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

const publicKey = `0x${'11'.repeat(32)}`

function registry(hardfork: Hardfork, inbound = '10.0.0.1:9000') {
  const host = new PrecompileHost(hardfork)
  host.run((context) => initializeValidatorConfig(context, alice))
  host.call(validatorConfig, 'addValidator', [bob, publicKey, true, inbound, '10.0.0.1:1'])
  return host
}

describe('ValidatorConfig', () => {
  test.each([
    { hardfork: 'T0', error: 'UnknownFunctionSelector', active: true },
    { hardfork: 'T1', error: undefined, active: false },
  ] as const)('$hardfork: deactivating by index leaves active $active', (row) => {
    const host = registry(row.hardfork)

    const { error } = host.call(validatorConfig, 'changeValidatorStatusByIndex', [0n, false])

    expect(error).toBe(row.error)
    expect(host.call(validatorConfig, 'validators', [bob]).result.active).toBe(row.active)
  })

  test.each([
    { hardfork: 'T1C', text: 'Parse(AddrParseError(Socket))' },
    { hardfork: 'T2', text: 'input was not of the form `<ip>:<port>`' },
  ] as const)('$hardfork: a host name is refused with "$text"', ({ hardfork, text }) => {
    const args = [carol, publicKey, true, 'example.com:9000', '10.0.0.2:1']

    const { output } = registry(hardfork).call(validatorConfig, 'addValidator', args)

    expect(decodeErrorResult({ abi: validatorConfig.abi, data: output })).toMatchObject({
      errorName: 'NotHostPort',
      args: ['inboundAddress', 'example.com:9000', text],
    })
  })

  test.each([
    { hardfork: 'T4', clearedSlots: 0 },
    { hardfork: 'T5', clearedSlots: 2 },
  ] as const)('$hardfork: shortening an endpoint clears $clearedSlots slots', (row) => {
    const host = registry(row.hardfork, '[2001:db8:1111:2222:3333:4444:5555:6666]:9000')
    const args = [bob, publicKey, '10.0.0.1:9000', '10.0.0.1:1']

    const { status } = host.call(validatorConfig, 'updateValidator', args, { sender: bob })

    expect(status).toBe('success')
    const cleared = host.steps.filter((step) => step.kind === 'store' && step.value === 0n)
    expect(cleared).toHaveLength(row.clearedSlots)
  })
})
