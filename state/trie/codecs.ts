import { DecodingError } from '../../protocol/errors.js'
import { decodeRlp, encodeRlp, rlpHex, rlpList, rlpUint } from '../../protocol/rlp.js'
import type { Account } from '../reader.js'
import type { LeafCodec } from './node.js'
import type { Path } from './path.js'
import { Trie } from './trie.js'

/** An account holds its storage trie, so the account trie's root is a version of all state. */
export interface AccountLeaf {
  readonly account: Account
  readonly storage: Trie<bigint>
  /** Undefined until it is fetched. */
  code: Uint8Array | undefined
}

export const bytesCodec: LeafCodec<Uint8Array> = {
  encode: (value) => value,
  decode(encoding, key) {
    if (key.length % 2 !== 0) throw new DecodingError('a key must be a whole number of bytes')
    // A provider may reuse its buffer, and `slice` of a Node buffer would not copy.
    return new Uint8Array(encoding)
  },
}

export const slotCodec: LeafCodec<bigint> = {
  encode: encodeRlp,
  decode(encoding, key) {
    checkHashedKey(key)
    const value = rlpUint(decodeRlp(encoding), 'the value of a slot', 256)
    if (value === 0n) throw new DecodingError('a slot that holds zero has no leaf')
    return value
  },
}

export const accountCodec: LeafCodec<AccountLeaf> = {
  encode: ({ account, storage }) =>
    encodeRlp([account.nonce, account.balance, storage.hash, account.codeHash]),
  decode(encoding, key) {
    checkHashedKey(key)
    const fields = rlpList(decodeRlp(encoding), 'an account')
    if (fields.length !== 4)
      throw new DecodingError(`an account has 4 fields, not ${fields.length}`)
    const account = {
      nonce: rlpUint(fields[0], 'nonce', 64),
      balance: rlpUint(fields[1], 'balance', 256),
      codeHash: rlpHex(fields[3], 'code hash', 32),
    }
    const storage = Trie.fromRoot(slotCodec, rlpHex(fields[2], 'storage root', 32), key)
    return { account, storage, code: undefined }
  },
}

function checkHashedKey(key: Path): void {
  if (key.length !== 64) throw new DecodingError(`a hashed key has 64 nibbles, not ${key.length}`)
}
