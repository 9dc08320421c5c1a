import fc from 'fast-check'
import { expect, test } from 'vitest'
import { selectorOf } from '../../precompiles/abi/interface.js'
import { tempoPrecompiles } from '../../precompiles/registry.js'
import { pathUsdAddress } from '../../protocol/addresses.js'
import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { rulesAt } from '../../protocol/rules.js'
import { PrecompileHost } from '../support/precompile-host.js'

/** Offsets, lengths, addresses and the ends of ranges, where decoders go wrong. */
const word = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(0n, 1n, 2n, 32n, 64n, 96n, 128n, 160n, 192n) },
  { weight: 1, arbitrary: fc.constant(BigInt(pathUsdAddress)) },
  {
    weight: 1,
    arbitrary: fc
      .tuple(fc.constantFrom(8n, 32n, 53n, 64n, 128n, 160n, 255n), fc.constantFrom(-1n, 0n))
      .map(([bits, less]) => 2n ** bits + less),
  },
)
const calldata = fc.tuple(
  fc.array(word, { maxLength: 14, size: 'max' }),
  fc.constantFrom('', '', 'ff'),
)

test.each(['T2', 'T13'] as const)(
  'at %s odd calldata makes a precompile succeed, revert or halt, and never throw',
  (hardfork) => {
    const samples = fc.sample(calldata, { seed: 7, numRuns: 499 })
    const counts = { success: 0, revert: 0, halt: 0 }
    let run = 0
    for (const precompile of tempoPrecompiles) {
      if (!precompile.isActive(rulesAt(hardfork))) continue
      const address = precompile.address ?? pathUsdAddress
      const host = new PrecompileHost(hardfork, [address, pathUsdAddress])
      for (const item of precompile.abi.filter(({ type }) => type === 'function')) {
        for (let round = 0; round < 12; round++) {
          const [words, tail] = samples[run++ % samples.length]
          const body = words.map((value) => bigIntToHex(value, 32).slice(2)).join('')
          const data: Hex = `${selectorOf(item)}${body}${tail}`
          counts[host.callRaw(precompile, data, { address }).status]++
        }
      }
    }

    expect(counts.success).toBeGreaterThan(100)
    expect(counts.revert).toBeGreaterThan(100)
  },
)
