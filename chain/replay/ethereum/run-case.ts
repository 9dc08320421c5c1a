import { InvalidBlockError } from '../../../evm/block/invalid-block.js'
import { EthereumNetwork } from '../../../evm/ethereum/network.js'
import { decodeEthereumBlock, encodeBlock } from '../../../protocol/block.js'
import { bytesToHex } from '../../../protocol/bytes.js'
import { DecodingError } from '../../../protocol/errors.js'
import { WorldState } from '../../../state/world-state.js'
import { BlockTree } from './block-tree.js'
import { type CaseDifference, differenceIn } from './difference.js'
import { describeRefusal, refusalMismatch } from './exceptions.js'
import { postStateDifference } from './post-state.js'
import type { BlockchainCase, CaseBlock } from './test-case.js'

/** Imports the blocks of a case in order. Returns the first difference, or undefined for a pass. */
export async function runCase(testCase: BlockchainCase): Promise<CaseDifference | undefined> {
  const state = WorldState.fromAccounts(testCase.pre)
  const atGenesis = genesisDifference(testCase, state)
  if (atGenesis) return atGenesis

  const tree = new BlockTree(new EthereumNetwork(testCase.config), testCase.genesis, state)
  for (const [blockIndex, block] of testCase.blocks.entries()) {
    const difference = await importDifference(tree, block)
    if (difference) return { ...difference, blockIndex }
  }
  return headDifference(testCase, tree)
}

function genesisDifference(
  { genesis, genesisHash, genesisRlp }: BlockchainCase,
  state: WorldState,
): CaseDifference | undefined {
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
): Promise<CaseDifference | undefined> {
  try {
    const block = decodeEthereumBlock(rlp)
    await tree.import(block)
    if (exception !== undefined) return { field: 'import', expected: exception, actual: 'accepted' }
    return differenceIn('hash', hash, block.header.hash)
  } catch (error) {
    if (!(error instanceof InvalidBlockError || error instanceof DecodingError)) throw error
    const actual =
      exception === undefined ? describeRefusal(error) : refusalMismatch(exception, error)
    if (actual === undefined) return undefined
    const transactionIndex = error instanceof InvalidBlockError ? error.transactionIndex : undefined
    return { field: 'import', expected: exception ?? 'accepted', actual, transactionIndex }
  }
}

/** Since the merge no rule of execution chooses among branches, so the case may name any tip. */
function headDifference(
  { lastBlockHash, postState, postStateHash }: BlockchainCase,
  tree: BlockTree,
): CaseDifference | undefined {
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
