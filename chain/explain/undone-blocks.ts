import type { TempoBlock } from '../../protocol/block.js'
import type { Hex } from '../../protocol/bytes.js'
import type { ChainUpdate, NodeListener } from '../node.js'

const capacity = 1024

/** The latest blocks that reorgs and reverts took away. They are searched only when asked. */
export class UndoneBlocks implements NodeListener {
  readonly #blocks: TempoBlock[] = []

  chainUpdated({ reverted }: ChainUpdate): void {
    if (reverted.length === 0) return
    this.#blocks.push(...reverted.slice(-capacity).map(({ block }) => block))
    this.#blocks.splice(0, this.#blocks.length - capacity)
  }

  holding(hash: Hex): TempoBlock | undefined {
    return this.#blocks.findLast(({ transactions }) =>
      transactions.some((signed) => signed.hash === hash),
    )
  }
}
