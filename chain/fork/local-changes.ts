import {
  type Address,
  bigIntToBytes,
  concatBytes,
  type Hex,
  hexToBytes,
} from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { decodeRlp, encodeRlp, rlpHex, rlpList, rlpUint } from '../../protocol/rlp.js'
import type { Account, StateChanges } from '../../state/reader.js'
import { SparseTrie } from '../../state/trie/sparse-trie.js'

export interface LocalAccount {
  /** Undefined if it was removed. */
  readonly account: Account | undefined
  /** How often its storage was dropped. Slots are filed under this, so none has to be removed. */
  readonly wipes: bigint
  /** Whether a slot was set since then. */
  readonly wasWritten: boolean
}

/** All that was written since the fork point, as an immutable value that needs no remote node. */
export class LocalChanges {
  readonly #trie: SparseTrie

  constructor(trie = SparseTrie.empty()) {
    this.#trie = trie
  }

  get digest(): Hex {
    return this.#trie.root
  }

  account(address: Address): LocalAccount | undefined {
    const encoding = this.#trie.get(hexToBytes(address))
    if (!encoding) return undefined
    const [wipes, wasWritten, nonce, balance, codeHash] = rlpList(decodeRlp(encoding), 'account')
    return {
      wipes: rlpUint(wipes, 'wipes', 64),
      wasWritten: rlpUint(wasWritten, 'wasWritten', 8) === 1n,
      account: nonce && {
        nonce: rlpUint(nonce, 'nonce', 64),
        balance: rlpUint(balance, 'balance', 256),
        codeHash: rlpHex(codeHash, 'codeHash', 32),
      },
    }
  }

  /** Undefined where the fork point's value still holds. */
  storage(address: Address, slot: bigint): bigint | undefined {
    const wipes = this.account(address)?.wipes
    if (wipes === undefined) return undefined
    const encoding = this.#trie.get(slotKey(address, wipes, slot))
    if (encoding) return rlpUint(decodeRlp(encoding), 'slot', 256)
    return wipes > 0n ? 0n : undefined
  }

  code(codeHash: Hex): Uint8Array | undefined {
    return this.#trie.get(hexToBytes(codeHash))
  }

  with(changes: StateChanges): LocalChanges {
    const entries: [Uint8Array, Uint8Array][] = []
    for (const [address, { after, code, storage, storageWiped }] of changes) {
      const earlier = this.account(address)
      const isWiped = storageWiped || !after
      const wipes = (earlier?.wipes ?? 0n) + (isWiped ? 1n : 0n)
      let wasWritten = !isWiped && earlier?.wasWritten
      for (const [slot, change] of after ? storage : []) {
        entries.push([slotKey(address, wipes, slot), encodeRlp(change.after)])
        wasWritten ||= change.after !== 0n
      }
      const fields = after ? [after.nonce, after.balance, after.codeHash] : []
      entries.push([hexToBytes(address), encodeRlp([wipes, wasWritten ? 1n : 0n, ...fields])])
      if (code) entries.push([keccak256(code), code])
    }
    return new LocalChanges(this.#trie.update(entries))
  }
}

/** Its length sets it apart from an address and from a code hash. */
function slotKey(address: Address, wipes: bigint, slot: bigint): Uint8Array {
  return concatBytes(hexToBytes(address), bigIntToBytes(wipes, 8), bigIntToBytes(slot, 32))
}
