import { type AbiParameterToPrimitiveType, parseAbiParameter } from 'abitype'
import { type Hex, hexToBytes } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { parameterCodec } from '../abi/codec.js'
import { guardInterface, inboundKinds } from './abi.js'

const receiptParameter = parseAbiParameter(
  '(uint8 receiptVersion, address token, address recoveryAuthority, address originator, address recipient, uint64 blockedAt, uint64 blockedNonce, uint8 blockedReason, uint8 kind, bytes32 memo)',
)
const codec = parameterCodec([receiptParameter])

/** The node encodes any kind that it does not know as this one. */
const invalidKind = 255

/** Describes blocked funds. Only its hash is stored, so a claimer takes it from the log. */
export type ClaimReceipt = AbiParameterToPrimitiveType<typeof receiptParameter>

export function encodeClaimReceipt(receipt: ClaimReceipt): Uint8Array {
  return codec.encode([receipt])
}

/** Lenient on every fork: dirty padding and trailing bytes still describe the same receipt. */
export function decodeClaimReceipt(encoded: Hex): ClaimReceipt {
  try {
    const receipt = codec.decode(hexToBytes(encoded)).values[0] as ClaimReceipt
    return receipt.kind > inboundKinds.mint ? { ...receipt, kind: invalidKind } : receipt
  } catch (error) {
    throw error instanceof DecodingError ? guardInterface.errors.InvalidReceipt() : error
  }
}
