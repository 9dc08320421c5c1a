import { type Address, emptyBytes, type Hex, maxUint64, maxUint256 } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { emptyCodeHash, emptyTrieRoot, keccak256Hex } from '../../protocol/hash.js'
import type { AccountChange, StateChanges } from '../reader.js'
import { type AccountLeaf, slotCodec } from './codecs.js'
import { InvalidCodeError, MissingCodeError, MissingTrieNodeError } from './errors.js'
import { accountKey, slotKey } from './hashed-keys.js'
import type { Path } from './path.js'
import type { NodeProvider, StateProvider } from './provider.js'
import { Trie } from './trie.js'

/** The account trie, and through its leaves every storage trie. */
export type StateTrie = Trie<AccountLeaf>

interface SlotWrite {
  readonly key: Path
  readonly value: bigint | undefined
  readonly slot: bigint
}

export interface AccountWrite {
  readonly key: Path
  readonly value: AccountLeaf | undefined
  readonly address: Address
  readonly newCode: Uint8Array | undefined
  readonly storageWiped: boolean
  /** The storage that `slots` were written to: empty after a wipe. */
  readonly baseStorage: Trie<bigint>
  readonly slots: readonly SlotWrite[]
}

const lowerCaseHash = /^0x[0-9a-f]{64}$/

export function readAccount(
  state: StateTrie,
  address: Address,
  provider: NodeProvider,
): AccountLeaf | undefined {
  try {
    return state.get(accountKey(address), provider)
  } catch (error) {
    throw withPreimages(error, address, undefined)
  }
}

export function readSlot(
  state: StateTrie,
  address: Address,
  slot: bigint,
  provider: NodeProvider,
): bigint {
  try {
    return state.get(accountKey(address), provider)?.storage.get(slotKey(slot), provider) ?? 0n
  } catch (error) {
    throw withPreimages(error, address, slot)
  }
}

export function readCode(state: StateTrie, address: Address, provider: StateProvider): Uint8Array {
  const leaf = readAccount(state, address, provider)
  if (leaf === undefined || leaf.account.codeHash === emptyCodeHash) return emptyBytes
  if (leaf.code === undefined) {
    const { codeHash } = leaf.account
    const code = provider.code(codeHash, address)
    if (code === undefined) throw new MissingCodeError(address, codeHash)
    checkCode(address, code, codeHash)
    // A provider may reuse its buffer.
    leaf.code = new Uint8Array(code)
  }
  return leaf.code
}

/** Returns the next version, and the writes in the order of their hashed keys. */
export function writeChanges(
  state: StateTrie,
  changes: StateChanges,
  provider: NodeProvider,
): { next: StateTrie; writes: readonly AccountWrite[] } {
  const writes: AccountWrite[] = []
  for (const [address, change] of changes) {
    // Two spellings of one address would be two updates of one key.
    if (address !== address.toLowerCase()) {
      throw new InputError(`address ${address} must be in lower case`)
    }
    writes.push(writeAccount(readAccount(state, address, provider), address, change, provider))
  }
  try {
    return { next: state.update(writes, provider), writes }
  } catch (error) {
    throw withPreimages(error, failedWrite(error, writes)?.address, undefined)
  }
}

function writeAccount(
  before: AccountLeaf | undefined,
  address: Address,
  change: AccountChange,
  provider: NodeProvider,
): AccountWrite {
  const key = accountKey(address)
  const account = change.after
  const keepsStorage = before !== undefined && account !== undefined && !change.storageWiped
  const baseStorage = keepsStorage ? before.storage : Trie.fromRoot(slotCodec, emptyTrieRoot, key)
  const storageWiped = before !== undefined && before.storage.hash !== baseStorage.hash
  const slots: SlotWrite[] = []
  if (account === undefined) {
    return { key, value: undefined, address, newCode: undefined, storageWiped, baseStorage, slots }
  }

  checkRange(address, 'the nonce', account.nonce, maxUint64)
  checkRange(address, 'the balance', account.balance, maxUint256)
  if (!lowerCaseHash.test(account.codeHash)) {
    throw new InputError(`the code hash of account ${address} must be 32 bytes of lower-case hex`)
  }
  if (change.code !== undefined) checkCode(address, change.code, account.codeHash)
  const newCode = change.code?.length ? change.code : undefined
  const code = before?.account.codeHash === account.codeHash ? (before.code ?? newCode) : newCode

  for (const [slot, { after }] of change.storage) {
    checkRange(address, 'a storage value', after, maxUint256)
    slots.push({ key: slotKey(slot), value: after === 0n ? undefined : after, slot })
  }
  try {
    const value = { account, storage: baseStorage.update(slots, provider), code }
    return { key, value, address, newCode, storageWiped, baseStorage, slots }
  } catch (error) {
    throw withPreimages(error, address, failedWrite(error, slots)?.slot)
  }
}

function checkRange(address: Address, field: string, value: bigint, max: bigint): void {
  if (value < 0n || value > max) {
    throw new InputError(`${field} of account ${address} must be from 0 to ${max}, not ${value}`)
  }
}

function checkCode(address: Address, code: Uint8Array, codeHash: Hex): void {
  if (keccak256Hex(code) !== codeHash) throw new InvalidCodeError(address, codeHash)
}

function failedWrite<Write extends { readonly key: Path }>(
  error: unknown,
  writes: readonly Write[],
): Write | undefined {
  if (!(error instanceof MissingTrieNodeError)) return undefined
  return writes.find(({ key }) => key === error.key)
}

/** A trie knows only hashed keys, and whoever fetches a proof needs the plain ones. */
function withPreimages(
  error: unknown,
  address: Address | undefined,
  slot: bigint | undefined,
): unknown {
  if (!(error instanceof MissingTrieNodeError)) return error
  const { owner, path, hash, key } = error
  return new MissingTrieNodeError({ owner, path, hash, key, address, slot })
}
