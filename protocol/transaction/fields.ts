import type { Address } from '../bytes.js'
import { DecodingError } from '../errors.js'
import {
  isRlpEmpty,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from '../rlp.js'
import type { Secp256k1Signature } from '../signature/signature.js'
import type { AccessList, Call } from './transaction.js'

export function decodeOptionalAddress(
  item: RlpItem | undefined,
  field: string,
): Address | undefined {
  return isRlpEmpty(item) ? undefined : rlpHex(item, field, 20)
}

/** Reads the recipient, value and data that start at `offset`. */
export function decodeCall(items: readonly RlpItem[], offset: number): Call {
  return {
    to: decodeOptionalAddress(items[offset], 'to'),
    value: rlpUint(items[offset + 1], 'value', 256),
    data: rlpBytes(items[offset + 2], 'data'),
  }
}

export function decodeAccessList(item: RlpItem | undefined): AccessList {
  return rlpList(item, 'accessList').map((entry) => {
    const [address, keys] = rlpTuple(entry, 'access list entry', 2)
    return {
      address: rlpHex(address, 'access list address', 20),
      storageKeys: rlpList(keys, 'storageKeys').map((key) => rlpHex(key, 'storage key', 32)),
    }
  })
}

export function accessListToRlp(accessList: AccessList): RlpInput {
  return accessList.map(({ address, storageKeys }) => [address, storageKeys])
}

/** Reads the parity, r and s that end a list. */
export function decodeParitySignature(items: readonly RlpItem[]): Secp256k1Signature {
  const yParity = rlpUint(items.at(-3), 'yParity', 8)
  if (yParity > 1n) throw new DecodingError(`yParity must be 0 or 1, not ${yParity}`)
  return {
    type: 'secp256k1',
    r: rlpUint(items.at(-2), 'r', 256),
    s: rlpUint(items.at(-1), 's', 256),
    yParity: yParity === 0n ? 0 : 1,
  }
}

export function paritySignatureToRlp({ yParity, r, s }: Secp256k1Signature): RlpInput[] {
  return [BigInt(yParity), r, s]
}
