import { InvalidBlockError } from '../../../evm/block/invalid-block.js'
import { EthereumNetwork } from '../../../evm/ethereum/network.js'
import { decodeEthereumBlock, encodeBlock } from '../../../protocol/block.js'
import { bytesToHex } from '../../../protocol/bytes.js'
import { DecodingError } from '../../../protocol/errors.js'
import type { Header, Sealed } from '../../../protocol/header.js'
import { WorldState } from '../../../state/world-state.js'
import type { Difference } from '../case.js'
import { BlockTree } from './block-tree.js'
import { differenceIn } from './difference.js'
import { describeRefusal, type Refusal, refusalMismatch } from './exceptions.js'
import { postStateDifference } from './post-state.js'
import type { BlockchainCase, CaseBlock } from './test-case.js'

/** Imports the blocks of a case in order. Returns the first difference, or undefined for a pass. */
export async function runCase(testCase: BlockchainCase): Promise<Difference | undefined> {
  const state = WorldState.fromAccounts(testCase.pre)
  const atGenesis = genesisDifference(testCase, state)
  if (atGenesis) return atGenesis

  const tree = new BlockTree(new EthereumNetwork(testCase.config), testCase.genesis, state)
  for (const [index, block] of testCase.blocks.entries()) {
    const difference = await importDifference(tree, block)
    // With side chains and refused blocks, a number alone does not tell which block is meant.
    if (difference) return { ...difference, note: `blocks[${index}]` }
  }
  return headDifference(testCase, tree)
}

function genesisDifference(
  { genesis, genesisHash, genesisRlp }: BlockchainCase,
  state: WorldState,
): Difference | undefined {
  const encoded = encodeBlock({ header: genesis, transactions: [], ommers: [], withdrawals: [] })
  return (
    differenceIn('genesis stateRoot', genesis.stateRoot, state.root) ??
    differenceIn('genesis hash', genesisHash, genesis.hash) ??
    differenceIn('genesisRLP', genesisRlp && bytesToHex(genesisRlp), bytesToHex(encoded))
  )
}

async function importDifference(
  tree: BlockTree,
  { rlp, hash, exception }: CaseBlock,
): Promise<Difference | undefined> {
  let header: Sealed<Header> | undefined
  try {
    const block = decodeEthereumBlock(rlp)
    header = block.header
    await tree.import(block)
  } catch (error) {
    if (!(error instanceof InvalidBlockError || error instanceof DecodingError)) throw error
    const difference = refusalDifference(exception, error)
    return difference && { ...difference, block: header?.number }
  }
  const difference =
    exception === undefined
      ? differenceIn('hash', hash, header.hash)
      : { field: 'import', expected: exception, actual: 'accepted' }
  return difference && { ...difference, block: header.number }
}

function refusalDifference(
  exception: string | undefined,
  refusal: Refusal,
): Difference | undefined {
  const actual =
    exception === undefined ? describeRefusal(refusal) : refusalMismatch(exception, refusal)
  if (actual === undefined) return undefined
  const transaction = refusal instanceof InvalidBlockError ? refusal.transactionIndex : undefined
  return { transaction, field: 'import', expected: exception ?? 'accepted', actual }
}

/** Since the merge no rule of execution chooses among branches, so the case may name any tip. */
function headDifference(
  { lastBlockHash, postState, postStateHash }: BlockchainCase,
  tree: BlockTree,
): Difference | undefined {
  const tips = tree.tips()
  const head = tips.find(({ header }) => header.hash === lastBlockHash)
  if (!head) {
    const actual = tips.map(({ header }) => header.hash).join(' or ')
    return { field: 'lastblockhash', expected: lastBlockHash, actual }
  }
  return (
    differenceIn('postStateHash', postStateHash, head.state.root) ??
    (postState && postStateDifference(postState, head.state))
  )
}
