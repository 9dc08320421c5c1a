import { createMPT } from '@ethereumjs/mpt'
import { bigIntToBytes, bytesToHex, emptyBytes } from '../../protocol/bytes.js'
import { encodeRlp } from '../../protocol/rlp.js'
import type { Account } from '../../state/reader.js'
import { WorldState } from '../../state/world-state.js'
import { race, timed } from './measure.js'
import { type Benchmark, comparisonTable } from './table.js'
import { token } from './transfers.js'

const slotCount = 100_000
const changeCount = 1000

/** New values for slots that no other round changes, so that no hashed key is remembered. */
function changesOf(round: number): [bigint, bigint][] {
  return Array.from({ length: changeCount }, (_, index) => [
    BigInt((round * changeCount + index) % slotCount),
    BigInt(slotCount * (round + 2) + index),
  ])
}

export const stateRoot: Benchmark = {
  name: 'state-root',
  async run(rounds) {
    const storage = new Map<bigint, bigint>()
    for (let slot = 0n; slot < slotCount; slot++) storage.set(slot, slot + 1n)
    const allocated = { nonce: 1n, balance: 0n, code: emptyBytes, storage }
    let state = WorldState.fromAccounts(new Map([[token, allocated]]))
    const account = state.account(token) as Account

    const trie = await createMPT({ useKeyHashing: true })
    const put = async (entries: Iterable<[bigint, bigint]>): Promise<string> => {
      for (const [slot, value] of entries) await trie.put(bigIntToBytes(slot, 32), encodeRlp(value))
      return bytesToHex(trie.root())
    }
    await put(storage)

    const medians = await race(5 * rounds, {
      ours(round) {
        const slots = new Map(
          changesOf(round).map(([slot, after]) => [
            slot,
            { before: storage.get(slot) ?? 0n, after },
          ]),
        )
        const change = { before: account, after: account, code: undefined, storageWiped: false }
        return timed(() => {
          state = state.apply(new Map([[token, { ...change, storage: slots }]])).state
          return state.storageRoot(token)
        })
      },
      theirs(round) {
        const changes = changesOf(round)
        return timed(() => put(changes))
      },
    })
    const work = 'A root after 1,000 changes in 100,000 slots'
    return comparisonTable({ work, peer: '`@ethereumjs/mpt`', target: 10, ...medians })
  },
}
