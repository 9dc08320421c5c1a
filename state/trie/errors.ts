import { type Address, bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
import type { Path } from './path.js'
import type { NodePosition, NodeRequest } from './provider.js'

interface MissingNode extends NodeRequest {
  readonly key: Path
  readonly address?: Address | undefined
  readonly slot?: bigint | undefined
}

/** A blinded node is needed and the provider lacks it. Nothing has changed: fetch it and retry. */
export class MissingTrieNodeError extends TempoSimError {
  override name = 'MissingTrieNodeError'
  readonly owner: Hex | undefined
  readonly path: Path
  readonly hash: Hex
  /** The key that was being read or written. */
  readonly key: Path
  /** The node is the sibling that a removal leaves alone, so the proof of `key` lacks it. */
  readonly isSibling: boolean
  /** The account that was being read or written, where that is known. */
  readonly address: Address | undefined
  /** The slot that was being read or written, where that is known. */
  readonly slot: bigint | undefined

  constructor(missing: MissingNode) {
    super(`missing trie node ${missing.hash} ${describePosition(missing)}${describeNeed(missing)}`)
    this.owner = missing.owner
    this.path = missing.path
    this.hash = missing.hash
    this.key = missing.key
    this.isSibling = !missing.key.startsWith(missing.path)
    this.address = missing.address
    this.slot = missing.slot
  }
}

/** The provider lacks the code of an account. Nothing has changed: fetch it and retry. */
export class MissingCodeError extends TempoSimError {
  override name = 'MissingCodeError'

  constructor(
    readonly address: Address,
    readonly codeHash: Hex,
  ) {
    super(`missing code ${codeHash} of account ${address}`)
  }
}

/** A node that does not match its hash, is malformed, or has no place in the trie. */
export class InvalidTrieNodeError extends TempoSimError {
  override name = 'InvalidTrieNodeError'
  readonly owner: Hex | undefined
  readonly path: Path

  constructor(position: NodePosition, reason: string, options?: ErrorOptions) {
    super(`invalid trie node ${describePosition(position)}: ${reason}`, options)
    this.owner = position.owner
    this.path = position.path
  }
}

export class InvalidCodeError extends TempoSimError {
  override name = 'InvalidCodeError'

  constructor(
    readonly address: Address,
    readonly codeHash: Hex,
  ) {
    super(`the code given for account ${address} does not hash to ${codeHash}`)
  }
}

/** A proof that does not lead from the root to what it claims. */
export class InvalidProofError extends TempoSimError {
  override name = 'InvalidProofError'
}

function describePosition({ owner, path }: NodePosition): string {
  const place = path === '' ? 'at the root' : `at path ${path}`
  return owner === undefined ? place : `${place} of storage trie ${owner}`
}

function describeNeed({ address, slot, key, path }: MissingNode): string {
  if (address === undefined) return ''
  const purpose = key.startsWith(path) ? 'for' : 'to remove'
  const target = slot === undefined ? '' : `slot ${bigIntToHex(slot)} of `
  return `, needed ${purpose} ${target}account ${address}`
}
