import { type Address, bigIntToHex, bytesToHex, type Hex } from '../../protocol/bytes.js'
import { emptyAccount, isEmptyAccount, type StateReader } from '../../state/reader.js'
import { framesIn, type TraceEvent, type TransactionTrace } from './trace.js'

export interface PrestateOptions {
  readonly diffMode: boolean
  readonly disableCode: boolean
  readonly disableStorage: boolean
}

interface AccountState {
  balance?: Hex
  nonce?: number
  code?: Hex
  storage?: Record<Hex, Hex>
}

type Accounts = Record<Address, AccountState>
type Slots = readonly (readonly [slot: bigint, value: bigint])[]

/** The result of geth's `prestateTracer`, as the node gives it. */
export function prestateTrace(
  { accessed, outcome, events }: TransactionTrace,
  state: StateReader,
  options: PrestateOptions,
): Accounts | { pre: Accounts; post: Accounts } {
  const stateOf = (address: Address, slots: Slots): AccountState => {
    const { balance, nonce } = state.account(address) ?? emptyAccount
    return format({ balance, nonce, code: state.code(address), slots }, options)
  }
  const pre: Accounts = {}
  if (!options.diffMode) {
    for (const [address, keys] of accessed) {
      const slots = keys.map((key) => [key, state.storage(address, key)] as const)
      pre[address] = stateOf(address, slots)
    }
    return pre
  }

  const post: Accounts = {}
  const created = new Set(createdIn(events))
  for (const [address, { before = emptyAccount, after, code, storage }] of outcome.changes) {
    const slotsAt = (side: 'before' | 'after'): Slots =>
      [...storage].flatMap(([key, change]) => (change[side] ? [[key, change[side]] as const] : []))
    if (!after) {
      pre[address] = stateOf(address, [])
      continue
    }
    const balance = after.balance === before.balance ? undefined : after.balance
    const nonce = after.nonce === before.nonce ? 0n : after.nonce
    const changed = format({ balance, nonce, code, slots: slotsAt('after') }, options)
    const hasSlots = storage.size > 0 && !options.disableStorage
    if (!hasSlots && Object.keys(changed).length === 0) continue
    post[address] = changed
    const isCreated = isEmptyAccount(before) && created.has(address)
    if (!isCreated) pre[address] = stateOf(address, slotsAt('before'))
  }
  return { pre, post }
}

function format(
  account: {
    balance: bigint | undefined
    nonce: bigint
    code: Uint8Array | undefined
    slots: Slots
  },
  { disableCode, disableStorage }: PrestateOptions,
): AccountState {
  const { balance, nonce, code, slots } = account
  const state: AccountState = {}
  if (balance !== undefined) state.balance = bigIntToHex(balance)
  // The format has a JSON number here, which JavaScript rounds past 2^53.
  if (nonce > 0n) state.nonce = Number(nonce)
  if (code?.length && !disableCode) state.code = bytesToHex(code)
  if (slots.length > 0 && !disableStorage) {
    const words = slots.map((pair) => pair.map((word) => bigIntToHex(word, 32)))
    state.storage = Object.fromEntries(words)
  }
  return state
}

function createdIn(events: readonly TraceEvent[]): Address[] {
  return framesIn(events).flatMap(({ message: { kind, address }, events: inner }) => [
    ...(kind === 'CREATE' || kind === 'CREATE2' ? [address] : []),
    ...createdIn(inner),
  ])
}
