import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { type Address, bigIntToHex, bytesToHex, type Hex } from '../../../protocol/bytes.js'
import { PrecompileHost } from '../../support/precompile-host.js'
import { describeShared, sharedPath } from '../../support/shared.js'

type Storage = Record<Address, Record<Hex, Hex>>

function slotsOf(storage: Storage) {
  return Object.entries(storage).flatMap(([address, slots]) =>
    Object.entries(slots).map(([slot, value]) => [address, slot, value] as [Address, Hex, Hex]),
  )
}

function run(probe: any) {
  const host = new PrecompileHost('T7', Object.keys(probe.pre) as Address[])
  const [number, timestamp] = [BigInt(probe.block), BigInt(probe.timestamp)]
  host.block = { ...host.block, chainId: 4217n, number, timestamp }
  host.run((context) => {
    for (const [address, slot, value] of slotsOf(probe.pre)) {
      context.store(address, BigInt(slot), BigInt(value))
    }
  })
  const { status, output, gasUsed, logs } = host.callRaw(validatorConfigV2, probe.input, {
    sender: probe.caller,
    gas: BigInt(probe.gas),
    isStatic: probe.static,
  })

  // A store to a slot that the probe does not list counts as a change too.
  const stored = host.steps.flatMap((step) => (step.kind === 'store' ? [step] : []))
  const listed = [...slotsOf(probe.pre), ...slotsOf(probe.post)]
  const post: Storage = {}
  for (const [address, slot] of [
    ...listed,
    ...stored.map((step) => [step.address, bigIntToHex(step.slot, 32)] as const),
  ]) {
    const value = host.state.storage(address, BigInt(slot))
    if (value === BigInt(probe.pre[address]?.[slot] ?? 0)) continue
    post[address] = { ...post[address], [slot]: bigIntToHex(value, 32) }
  }
  return {
    reverted: status !== 'success',
    output,
    gasUsed: Number(gasUsed),
    logs: logs.map((log) => ({ ...log, data: bytesToHex(log.data) })),
    post,
  }
}

describeShared('ValidatorConfigV2 against trial calls on mainnet at T7', () => {
  test.each([
    { file: 't7_mut_30000000_a.json', count: 21 },
    { file: 't7_mut_30000000_b.json', count: 21 },
    { file: 't7_views_30000000.json', count: 15 },
  ])('the $count calls of $file give the same output, gas, logs and storage', ({ file, count }) => {
    const probes = JSON.parse(readFileSync(sharedPath('mainnet', 'calls', file), 'utf8'))

    expect(probes).toHaveLength(count)
    for (const probe of probes) {
      const { reverted, output, gasUsed, logs, post } = probe
      expect.soft(run(probe), probe.name).toEqual({ reverted, output, gasUsed, logs, post })
    }
  })
})
