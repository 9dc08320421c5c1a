import type { HaltReason } from '../../evm/frame.js'
import { decodeTempoBlock, encodeBlock } from '../../protocol/block.js'
import { type Address, utf8ToBytes } from '../../protocol/bytes.js'
import { decodeReceipt, encodeReceipt } from '../../protocol/receipt.js'
import {
  decodeRlp,
  encodeRlp,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from '../../protocol/rlp.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { Account, AccountChange, SlotChange, StateChanges } from '../../state/reader.js'
import type { BlockId, LogEntry, MinedTransaction, Pending, StoredBlock } from './chain-store.js'

// The stored form of blocks and of what waits for the next one. See docs/storage.md.

type Item = RlpItem | undefined

export function encodeStoredBlock(stored: StoredBlock): Uint8Array {
  return encodeRlp([
    encodeBlock(stored.block),
    stored.transactions.map(transactionToRlp),
    changesToRlp(stored.cheats),
    changesToRlp(stored.changes),
    encodeJson(stored.memo),
  ])
}

export function decodeStoredBlock(bytes: Uint8Array): StoredBlock {
  const [body, outcomes, cheats, changes, memo] = rlpTuple(decodeRlp(bytes), 'a stored block', 5)
  const block = decodeTempoBlock(rlpBytes(body, 'block'))
  const outcomeList = rlpTuple(outcomes, 'outcomes', block.transactions.length)
  const transactions = block.transactions.map((signed, at) =>
    readTransaction(signed, outcomeList[at]),
  )
  return {
    block: { ...block, transactions: transactions.map(({ signed }) => signed) },
    transactions,
    cheats: readChanges(cheats),
    changes: readChanges(changes),
    memo: JSON.parse(readText(memo)),
  }
}

export function encodePending({ cheats, clock, memo }: Pending): Uint8Array {
  return encodeRlp([
    changesToRlp(cheats),
    optional(clock.step),
    // In decimal digits, since it can be negative.
    utf8ToBytes(String(clock.offset)),
    optional(clock.next),
    optional(memo === undefined ? undefined : encodeJson(memo)),
  ])
}

export function decodePending(bytes: Uint8Array): Pending {
  const [cheats, step, offset, next, memo] = rlpTuple(decodeRlp(bytes), 'pending changes', 5)
  return {
    cheats: readChanges(cheats),
    clock: {
      step: readOptional(step, readWord),
      offset: BigInt(readText(offset)),
      next: readOptional(next, readWord),
    },
    memo: readOptional(memo, (item) => JSON.parse(readText(item))),
  }
}

/** A block's id and a number: the form of a log entry, and of an extension's checkpoint. */
export function encodeMark({ number, hash }: BlockId, value: bigint): Uint8Array {
  return encodeRlp([number, hash, value])
}

export function decodeMark(bytes: Uint8Array): [BlockId, bigint] {
  const [number, hash, value] = rlpTuple(decodeRlp(bytes), 'a mark', 3)
  return [{ number: readWord(number), hash: rlpHex(hash, 'hash', 32) }, readWord(value)]
}

export function decodeLogEntry(bytes: Uint8Array): LogEntry {
  const [head, base] = decodeMark(bytes)
  return { head, base }
}

export function encodeJson(value: unknown): Uint8Array {
  return utf8ToBytes(JSON.stringify(value))
}

function transactionToRlp(mined: MinedTransaction): RlpInput {
  const { signed, fee } = mined
  return [
    // Stored because recovering them is slow, and for an impersonated sender impossible.
    signed.sender,
    optional(signed.accessKeyId),
    optional(signed.feePayer),
    encodeReceipt(mined.receipt),
    utf8ToBytes(mined.status),
    optional(mined.haltReason && utf8ToBytes(mined.haltReason)),
    mined.output,
    mined.gasUsed,
    optional(mined.createdAddress),
    optional(fee && [fee.payer, optional(fee.token), fee.amount]),
  ]
}

function readTransaction(signed: SignedTransaction, item: Item): MinedTransaction {
  const [sender, accessKeyId, feePayer, receipt, status, halt, output, gasUsed, created, fee] =
    rlpTuple(item, 'an outcome', 10)
  return {
    signed: signed.withSigners({
      sender: readAddress(sender),
      accessKeyId: readOptional(accessKeyId, readAddress),
      feePayer: readOptional(feePayer, readAddress),
    }),
    receipt: decodeReceipt(rlpBytes(receipt, 'receipt')),
    status: readText(status) as MinedTransaction['status'],
    haltReason: readOptional(halt, readText) as HaltReason | undefined,
    output: rlpBytes(output, 'output'),
    gasUsed: readWord(gasUsed),
    createdAddress: readOptional(created, readAddress),
    fee: readOptional(fee, (present) => {
      const [payer, token, amount] = rlpTuple(present, 'fee', 3)
      return {
        payer: readAddress(payer),
        token: readOptional(token, readAddress),
        amount: readWord(amount),
      }
    }),
  }
}

function changesToRlp(changes: StateChanges): RlpInput {
  const account = (value: Account | undefined): RlpInput =>
    optional(value && [value.nonce, value.balance, value.codeHash])
  return Array.from(changes, ([address, change]) => [
    address,
    account(change.before),
    account(change.after),
    optional(change.code),
    BigInt(change.storageWiped),
    Array.from(change.storage, ([slot, { before, after }]) => [slot, before, after]),
  ])
}

function readChanges(item: Item): StateChanges {
  return new Map(rlpList(item, 'changes').map(readChange))
}

function readChange(item: Item): [Address, AccountChange] {
  const [address, before, after, code, wiped, slots] = rlpTuple(item, 'a change', 6)
  const change = {
    before: readOptional(before, readAccount),
    after: readOptional(after, readAccount),
    code: readOptional(code, (present) => rlpBytes(present, 'code')),
    storageWiped: readWord(wiped) === 1n,
    storage: new Map(rlpList(slots, 'slots').map(readSlotChange)),
  }
  return [readAddress(address), change]
}

function readSlotChange(item: Item): [bigint, SlotChange] {
  const [slot, before, after] = rlpTuple(item, 'a slot', 3)
  return [readWord(slot), { before: readWord(before), after: readWord(after) }]
}

function readAccount(item: Item): Account {
  const [nonce, balance, codeHash] = rlpTuple(item, 'an account', 3)
  return {
    nonce: readWord(nonce),
    balance: readWord(balance),
    codeHash: rlpHex(codeHash, 'code hash', 32),
  }
}

/** A list of one item or of none. */
function optional(value: RlpInput | undefined): RlpInput {
  return value === undefined ? [] : [value]
}

function readOptional<Value>(item: Item, read: (present: RlpItem) => Value): Value | undefined {
  const [present] = rlpList(item, 'an optional field')
  return present && read(present)
}

function readAddress(item: Item): Address {
  return rlpHex(item, 'address', 20)
}

function readWord(item: Item): bigint {
  return rlpUint(item, 'number', 256)
}

function readText(item: Item): string {
  return new TextDecoder().decode(rlpBytes(item, 'text'))
}
