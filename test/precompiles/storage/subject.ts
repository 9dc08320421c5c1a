import { concat, keccak256, toHex } from 'viem'
import type { Layout } from '../../../precompiles/storage/layout.js'
import type { FieldHandlers, Fields } from '../../../precompiles/storage/struct.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'

/** Solidity's slot derivation, by viem: `slotOf(slot)` for data, `slotOf(key, slot)` for an entry. */
export function slotOf(...words: bigint[]): bigint {
  return BigInt(keccak256(concat(words.map((word) => toHex(word, { size: 32 })))))
}

export const load = (slot: bigint) => ['load', slot]
export const store = (slot: bigint, word: bigint) => ['store', slot, word]

/** One account with the given layout. Each method is a transaction of its own. */
export function subject<Members extends Fields>(hardfork: Hardfork, layout: Layout<Members>) {
  const host = new PrecompileHost(hardfork, [alice])
  const run = <Result>(body: (storage: FieldHandlers<Members>) => Result) =>
    host.run((context) => body(layout.bind(context, alice)))
  return {
    host,
    run,
    setWord: (slot: bigint, word: bigint) =>
      host.run((context) => context.store(alice, slot, word)),
    accesses(body: (storage: FieldHandlers<Members>) => unknown) {
      run(body)
      return host.steps.map(({ kind, slot, value }: any) =>
        /load/i.test(kind) ? [kind, slot] : [kind, slot, value],
      )
    },
  }
}
