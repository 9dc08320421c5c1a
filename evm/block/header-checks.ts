import { type BlobParameters, nextExcessBlobGas } from '../../protocol/blob-gas.js'
import { type Block, encodeWithdrawal, type Withdrawal } from '../../protocol/block.js'
import type { Hex } from '../../protocol/bytes.js'
import {
  emptyOmmersHash,
  type Header,
  type Sealed,
  zeroHeaderNonce,
} from '../../protocol/header.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { orderedTrieRoot } from '../../state/trie/ordered-root.js'
import { expectField, InvalidBlockError } from './invalid-block.js'

/** What a chain, at one fork, asks of the Ethereum part of a header. */
export interface HeaderRules {
  readonly maxExtraDataSize: number
  readonly baseFeePerGas: bigint
  readonly blobParameters: BlobParameters
  readonly hasRequests: boolean
}

const minGasLimit = 5_000n
const maxGasLimit = 2n ** 63n - 1n

/** The checks that Tempo takes over from Ethereum. Time is left to the chain. */
export function checkHeader(header: Header, parent: Sealed<Header>, rules: HeaderRules): void {
  expectField('ParentHash', 'parentHash', header.parentHash, parent.hash)
  expectField('Number', 'number', header.number, parent.number + 1n)
  expectField('Difficulty', 'difficulty', header.difficulty, 0n)
  expectField('Nonce', 'nonce', header.nonce, zeroHeaderNonce)
  expectField('Ommers', 'ommersHash', header.ommersHash, emptyOmmersHash)
  if (header.extraData.length > rules.maxExtraDataSize) {
    const message = `extraData has ${header.extraData.length} bytes, over the limit of ${rules.maxExtraDataSize}`
    throw new InvalidBlockError('ExtraData', message)
  }
  checkGasLimit(header, parent)
  checkFieldsOfFork(header, rules)
  expectField('BaseFee', 'baseFeePerGas', header.baseFeePerGas, rules.baseFeePerGas)
  const excessBlobGas = nextExcessBlobGas(parent, rules.blobParameters)
  expectField('ExcessBlobGas', 'excessBlobGas', header.excessBlobGas, excessBlobGas)
}

function checkGasLimit({ gasLimit, gasUsed }: Header, parent: Header): void {
  const step = gasLimit > parent.gasLimit ? gasLimit - parent.gasLimit : parent.gasLimit - gasLimit
  if (step >= parent.gasLimit / 1024n) {
    const message = `gasLimit ${gasLimit} is a 1024th or more away from the parent's ${parent.gasLimit}`
    throw new InvalidBlockError('GasLimit', message)
  }
  if (gasLimit < minGasLimit || gasLimit > maxGasLimit) {
    const message = `gasLimit ${gasLimit} is outside ${minGasLimit} to ${maxGasLimit}`
    throw new InvalidBlockError('GasLimit', message)
  }
  if (gasUsed > gasLimit) {
    throw new InvalidBlockError(
      'GasUsedAboveLimit',
      `gasUsed ${gasUsed} is above gasLimit ${gasLimit}`,
    )
  }
}

function checkFieldsOfFork(header: Header, { hasRequests }: HeaderRules): void {
  const wanted = {
    baseFeePerGas: true,
    withdrawalsRoot: true,
    blobGasUsed: true,
    excessBlobGas: true,
    parentBeaconBlockRoot: true,
    requestsHash: hasRequests,
    blockAccessListHash: false,
    slotNumber: false,
  } satisfies Partial<Record<keyof Header, boolean>>
  for (const [field, isWanted] of Object.entries(wanted)) {
    if ((header[field as keyof Header] !== undefined) === isWanted) continue
    const message = `the header ${isWanted ? 'lacks' : 'must not have'} ${field} at this fork`
    throw new InvalidBlockError('HeaderFields', message)
  }
}

export function transactionsRoot(transactions: readonly SignedTransaction[]): Hex {
  return orderedTrieRoot(transactions.map((signed) => signed.encoded))
}

export function withdrawalsRoot(withdrawals: readonly Withdrawal[]): Hex {
  return orderedTrieRoot(withdrawals.map(encodeWithdrawal))
}

/** Whether the body is the one that the header commits to. */
export function checkBody({ header, transactions, ommers, withdrawals }: Block): void {
  if (ommers.length > 0) throw new InvalidBlockError('Ommers', 'a block may have no ommers')
  if (!withdrawals)
    throw new InvalidBlockError('Withdrawals', 'the body lacks its withdrawals list')
  expectField(
    'TransactionsRoot',
    'transactionsRoot',
    header.transactionsRoot,
    transactionsRoot(transactions),
  )
  expectField(
    'WithdrawalsRoot',
    'withdrawalsRoot',
    header.withdrawalsRoot,
    withdrawalsRoot(withdrawals),
  )
}
