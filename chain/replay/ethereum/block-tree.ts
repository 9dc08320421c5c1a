import { importBlock } from '../../../evm/block/import.js'
import { InvalidBlockError } from '../../../evm/block/invalid-block.js'
import type { Network } from '../../../evm/network.js'
import type { Block } from '../../../protocol/block.js'
import { type Hex, zeroHash } from '../../../protocol/bytes.js'
import type { Header, Sealed } from '../../../protocol/header.js'
import type { WorldState } from '../../../state/world-state.js'

export interface ImportedBlock {
  readonly header: Sealed<Header>
  readonly state: WorldState
  readonly parent: ImportedBlock | undefined
}

/** Every block that was accepted, on whichever branch, each with its state. */
export class BlockTree {
  readonly #network: Network<Header>
  readonly #blocks = new Map<Hex, ImportedBlock>()

  constructor(network: Network<Header>, genesis: Sealed<Header>, state: WorldState) {
    this.#network = network
    this.#blocks.set(genesis.hash, { header: genesis, state, parent: undefined })
  }

  /** Runs a block on its own parent, or throws an `InvalidBlockError` and stays as it was. */
  async import(block: Block): Promise<void> {
    const { header } = block
    const parent = this.#blocks.get(header.parentHash)
    if (!parent) {
      throw new InvalidBlockError('ParentHash', `the parent ${header.parentHash} is unknown`)
    }
    const { state } = await importBlock(this.#network, block, {
      parent: parent.header,
      state: parent.state,
      blockHash: (number) => ancestorHash(parent, number),
      // The suite leaves an invalid transaction out of the header's root, and names its fault.
      checksBodyLast: true,
    })
    this.#blocks.set(header.hash, { header, state, parent })
  }

  /** The blocks that no other builds on. */
  tips(): ImportedBlock[] {
    const blocks = [...this.#blocks.values()]
    const parents = new Set(blocks.map(({ parent }) => parent?.header.hash))
    return blocks.filter(({ header }) => !parents.has(header.hash))
  }
}

function ancestorHash(from: ImportedBlock, number: bigint): Hex {
  let block: ImportedBlock | undefined = from
  while (block && block.header.number > number) block = block.parent
  return block?.header.hash ?? zeroHash
}
