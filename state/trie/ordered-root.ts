import type { Hex } from '../../protocol/bytes.js'
import { emptyTrieRoot } from '../../protocol/hash.js'
import { encodeRlp } from '../../protocol/rlp.js'
import { bytesCodec } from './codecs.js'
import { bytesToPath } from './path.js'
import { emptyProvider } from './provider.js'
import { Trie } from './trie.js'

/** The root over transactions, receipts or withdrawals, each keyed by the RLP of its index. */
export function orderedTrieRoot(encodedItems: readonly Uint8Array[]): Hex {
  const leaves = encodedItems.map((item, index) => ({
    key: bytesToPath(encodeRlp(BigInt(index))),
    value: item.length === 0 ? undefined : item,
  }))
  return Trie.fromRoot(bytesCodec, emptyTrieRoot).update(leaves, emptyProvider).hash
}
