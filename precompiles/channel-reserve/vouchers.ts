import { parseAbiParameters } from 'abitype'
import { channelReserveAddress } from '../../protocol/addresses.js'
import {
  type Address,
  type Hex,
  hexToBytes,
  utf8ToBytes,
  zeroAddress,
} from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { parameterCodec } from '../abi/codec.js'
import type { CallContext } from '../context.js'
import { Halt, Revert } from '../failures.js'
import { recover } from '../signature-verifier/verification.js'
import { channelReserveInterface } from './abi.js'
import type { Channel } from './descriptor.js'

const { errors } = channelReserveInterface

const hashText = (text: string): Hex => keccak256Hex(utf8ToBytes(text))

export const voucherTypeHash = hashText('Voucher(bytes32 channelId,uint96 cumulativeAmount)')
const voucherCodec = parameterCodec(parseAbiParameters('bytes32, bytes32, uint96'))

const domainPrefix = [
  'EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)',
  'TIP20 Channel Reserve',
  '1',
].map(hashText)
const domainCodec = parameterCodec(
  parseAbiParameters('bytes32, bytes32, bytes32, uint256, address'),
)

/** Unlike the other hashes here, this one costs no gas. */
export function domainSeparator({ block }: CallContext): Hex {
  return keccak256Hex(domainCodec.encode([...domainPrefix, block.chainId, channelReserveAddress]))
}

/** The EIP-712 hash whose signature promises the payee `cumulativeAmount` in all. */
export function getVoucherDigest(context: CallContext, id: Hex, cumulativeAmount: bigint): Hex {
  const voucherHash = context.keccak256(
    voucherCodec.encode([voucherTypeHash, id, cumulativeAmount]),
  )
  const domain = domainSeparator(context)
  return context.keccak256(hexToBytes(`0x1901${domain.slice(2)}${voucherHash.slice(2)}`))
}

export function verifyVoucher(
  context: CallContext,
  { id, payer, authorizedSigner }: Channel,
  cumulativeAmount: bigint,
  signature: Hex,
): void {
  const signer = signerOf(context, getVoucherDigest(context, id, cumulativeAmount), signature)
  const expected = authorizedSigner === zeroAddress ? payer : authorizedSigner
  if (signer !== expected) throw errors.InvalidSignature()
}

function signerOf(context: CallContext, digest: Hex, signature: Hex): Address | undefined {
  try {
    return recover(context, digest, signature)
  } catch (error) {
    // To the node even too little gas for the verification is a bad signature, and no halt.
    if (error instanceof Revert || error instanceof Halt) return undefined
    throw error
  }
}
