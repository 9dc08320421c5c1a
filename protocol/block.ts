import type { Address, Hex } from './bytes.js'
import { DecodingError } from './errors.js'
import { keccak256Hex } from './hash.js'
import {
  encodeHeader,
  ethereumHeaderFromRlp,
  type Header,
  type Sealed,
  sealHeader,
  type TempoHeader,
  tempoHeaderFromRlp,
} from './header.js'
import {
  decodeRlp,
  encodeRlp,
  encodeRlpList,
  type RlpItem,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from './rlp.js'
import {
  type ChainKind,
  decodeNetworkTransaction,
  encodeNetworkTransaction,
} from './transaction/envelope.js'
import type { SignedTransaction } from './transaction/signed-transaction.js'

export interface Withdrawal {
  readonly index: bigint
  readonly validatorIndex: bigint
  readonly address: Address
  /** In gwei. */
  readonly amount: bigint
}

export interface Block<H extends Header = Header> {
  readonly header: Sealed<H>
  readonly transactions: readonly SignedTransaction[]
  readonly ommers: readonly H[]
  /** Undefined before Shanghai. Tempo's blocks have an empty list. */
  readonly withdrawals: readonly Withdrawal[] | undefined
}

export type TempoBlock = Block<TempoHeader>

export function encodeBlock({ header, transactions, ommers, withdrawals }: Block): Uint8Array {
  const parts = [
    encodeHeader(header),
    encodeRlpList(transactions.map(encodeNetworkTransaction)),
    encodeRlpList(ommers.map(encodeHeader)),
  ]
  if (withdrawals) parts.push(encodeRlpList(withdrawals.map(encodeWithdrawal)))
  return encodeRlpList(parts)
}

/** Also a withdrawal's value in the withdrawals trie. */
export function encodeWithdrawal(withdrawal: Withdrawal): Uint8Array {
  const { index, validatorIndex, address, amount } = withdrawal
  return encodeRlp([index, validatorIndex, address, amount])
}

export function ommersHash(ommers: readonly Header[]): Hex {
  return keccak256Hex(encodeRlpList(ommers.map(encodeHeader)))
}

export function decodeTempoBlock(bytes: Uint8Array): TempoBlock {
  return decodeBlock(bytes, tempoHeaderFromRlp, 'tempo')
}

export function decodeEthereumBlock(bytes: Uint8Array): Block {
  return decodeBlock(bytes, ethereumHeaderFromRlp, 'ethereum')
}

function decodeBlock<H extends Header>(
  bytes: Uint8Array,
  headerFromRlp: (item: RlpItem | undefined) => H,
  chain: ChainKind,
): Block<H> {
  const items = rlpList(decodeRlp(bytes), 'block')
  if (items.length !== 3 && items.length !== 4) {
    throw new DecodingError(`block must have 3 or 4 items, not ${items.length}`)
  }
  const [header, transactions, ommers, withdrawals] = items
  return {
    header: sealHeader(headerFromRlp(header)),
    transactions: rlpList(transactions, 'transactions').map((item, index) =>
      decodeBodyTransaction(item, index, chain),
    ),
    ommers: rlpList(ommers, 'ommers').map(headerFromRlp),
    withdrawals: withdrawals && rlpList(withdrawals, 'withdrawals').map(decodeWithdrawal),
  }
}

function decodeBodyTransaction(item: RlpItem, index: number, chain: ChainKind): SignedTransaction {
  try {
    return decodeNetworkTransaction(item, chain)
  } catch (cause) {
    if (!(cause instanceof DecodingError)) throw cause
    throw new DecodingError(`transaction ${index}: ${cause.message}`, { cause })
  }
}

function decodeWithdrawal(item: RlpItem): Withdrawal {
  const [index, validatorIndex, address, amount] = rlpTuple(item, 'withdrawal', 4)
  return {
    index: rlpUint(index, 'withdrawal index', 64),
    validatorIndex: rlpUint(validatorIndex, 'withdrawal validatorIndex', 64),
    address: rlpHex(address, 'withdrawal address', 20),
    amount: rlpUint(amount, 'withdrawal amount', 64),
  }
}
