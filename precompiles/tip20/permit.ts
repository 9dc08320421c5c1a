import { type Address, type Hex, hexToBytes, utf8ToBytes, writeWord } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { ecrecover, secp256k1Order } from '../../protocol/signature/secp256k1.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { writeAllowance } from './allowances.js'
import { tokenStorage } from './layout.js'

const { errors } = tip20Interface

const recoveryGas = 3000n

const domainTypeHash = keccak256Hex(
  utf8ToBytes('EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)'),
)
const permitTypeHash = keccak256Hex(
  utf8ToBytes('Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)'),
)
const versionHash = keccak256Hex(utf8ToBytes('1'))

interface Permit {
  readonly owner: Address
  readonly spender: Address
  readonly value: bigint
  readonly deadline: bigint
}

interface PermitSignature {
  readonly v: number
  readonly r: Hex
  readonly s: Hex
}

export function domainSeparator(context: CallContext, token: Address): Hex {
  const nameHash = context.keccak256(utf8ToBytes(tokenStorage(context, token).name.read()))
  return hashWords(context, [domainTypeHash, nameHash, versionHash, context.block.chainId, token])
}

/** EIP-2612. It works while the token is paused, and touches no spending limit. */
export function permit(
  context: CallContext,
  token: Address,
  { owner, spender, value, deadline }: Permit,
  signature: PermitSignature,
): void {
  if (context.block.timestamp > deadline) throw errors.PermitExpired()
  const nonceEntry = tokenStorage(context, token).permitNonces.at(owner)
  const nonce = nonceEntry.read()

  const structHash = hashWords(context, [permitTypeHash, owner, spender, value, nonce, deadline])
  const domain = domainSeparator(context, token)
  const digest = context.keccak256(hexToBytes(`0x1901${domain.slice(2)}${structHash.slice(2)}`))
  if (signerOf(context, digest, signature) !== owner) throw errors.InvalidSignature()

  nonceEntry.write(nonce + 1n)
  writeAllowance(context, token, owner, spender, value)
}

function hashWords(context: CallContext, words: readonly (Hex | bigint)[]): Hex {
  const encoded = new Uint8Array(32 * words.length)
  for (const [index, word] of words.entries()) writeWord(encoded, 32 * index, BigInt(word))
  return context.keccak256(encoded)
}

/** Stricter than the EVM's `ecrecover`, in that a high s is refused. */
function signerOf(
  context: CallContext,
  digest: Hex,
  { v, r, s }: PermitSignature,
): Address | undefined {
  context.charge(recoveryGas, 'ecrecover')
  if ((v !== 27 && v !== 28) || BigInt(s) > secp256k1Order / 2n) return undefined
  return ecrecover({ r: BigInt(r), s: BigInt(s), yParity: v === 27 ? 0 : 1 }, digest)
}
