import { type Address, bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { type Account, isEmptyAccount } from '../../state/reader.js'
import { InvalidProofError, InvalidTrieNodeError } from '../../state/trie/errors.js'
import type { AccountProof } from '../../state/trie/proofs.js'
import { WorldState } from '../../state/world-state.js'
import { type Endpoint, type RemoteCall, resultOf } from './endpoint.js'
import { InvalidAnswerError, IrregularTrieError } from './errors.js'

/** An account, and as much of it as is wanted. */
export interface Want {
  readonly address: Address
  readonly slots: readonly bigint[]
  readonly needsCode: boolean
}

export interface Proven {
  readonly nodes: Uint8Array[]
  readonly codes: Uint8Array[]
}

export interface Unproven {
  readonly address: Address
  /** With `needsCode` only. */
  readonly loaded?: { readonly account: Account | undefined; readonly code: Uint8Array } | undefined
  readonly slots: readonly (readonly [slot: bigint, value: bigint])[]
}

/** Nodes cap the keys of one proof. */
const slotsPerProof = 256
/** What a Tempo node reports for every account, where the true balance is zero. */
const placeholderBalance = BigInt('42'.repeat(38))

/** Nodes and code, all checked against the header's state root. */
export async function fetchProofs(
  endpoint: Endpoint,
  header: Sealed<TempoHeader>,
  wants: readonly Want[],
): Promise<Proven> {
  const block = { blockHash: header.hash }
  const parts = wants.flatMap(({ address, slots }) =>
    Array.from({ length: Math.ceil(slots.length / slotsPerProof) || 1 }, (_, index) => ({
      address,
      slots: slots.slice(index * slotsPerProof, (index + 1) * slotsPerProof),
    })),
  )
  const withCode = wants.filter(({ needsCode }) => needsCode)
  const answers = await endpoint.batch([
    ...parts.map(({ address, slots }): RemoteCall => {
      return ['eth_getProof', address, slots.map((slot) => bigIntToHex(slot, 32)), block]
    }),
    ...withCode.map(({ address }): RemoteCall => ['eth_getCode', address, block]),
  ])

  const state = WorldState.fromRoot(header.stateRoot)
  const lie = (reason: string): InvalidAnswerError =>
    new InvalidAnswerError(endpoint.origin, `in block ${header.number}, ${reason}`)
  const nodes = parts.flatMap(({ address, slots }, index) => {
    const proof = endpoint.reading(() => readProof(resultOf(answers[index]), address))
    try {
      state.revealProof(proof)
    } catch (error) {
      if (!(error instanceof InvalidProofError)) throw error
      const flaw = error.cause instanceof InvalidTrieNodeError && error.cause.cause
      if (!(flaw instanceof DecodingError)) throw lie(error.message)
      throw new IrregularTrieError(
        `${endpoint.origin} has a trie that no node has: ${flaw.message}`,
      )
    }
    if (!state.canRead(address, slots)) throw lie(`the proof of ${address} leaves out a slot`)
    return [...proof.accountProof, ...proof.storageProof.flatMap((slot) => slot.proof)]
  })
  const codes = withCode.flatMap(({ address }, index) => {
    const code = endpoint.reading(() => resultOf(answers[parts.length + index]).bytes())
    const codeHash = state.account(address)?.codeHash
    if (codeHash && codeHash !== keccak256Hex(code))
      throw lie(`the code of ${address} does not hash to ${codeHash}`)
    return codeHash && code.length > 0 ? [code] : []
  })
  return { nodes, codes }
}

/** Plain values, which have to be taken on trust. */
export async function fetchValues(
  endpoint: Endpoint,
  header: Sealed<TempoHeader>,
  wants: readonly Want[],
): Promise<Unproven[]> {
  const block = { blockHash: header.hash }
  const accountMethods = ['eth_getTransactionCount', 'eth_getBalance', 'eth_getCode']
  const answers = await endpoint.batch(
    wants.flatMap(({ address, slots, needsCode }) => [
      ...(needsCode ? accountMethods.map((method): RemoteCall => [method, address, block]) : []),
      ...slots.map(
        (slot): RemoteCall => ['eth_getStorageAt', address, bigIntToHex(slot, 32), block],
      ),
    ]),
  )
  let position = 0
  const next = (): JsonReader => resultOf(answers[position++])
  const nextAccount = (): Unproven['loaded'] => {
    const [nonce, reported, code] = [next().quantity(64), next().quantity(), next().bytes()]
    const balance = reported === placeholderBalance ? 0n : reported
    const account = { nonce, balance, codeHash: keccak256Hex(code) }
    return { account: isEmptyAccount(account) ? undefined : account, code }
  }
  return endpoint.reading(() =>
    wants.map(({ address, slots, needsCode }) => ({
      address,
      loaded: needsCode ? nextAccount() : undefined,
      slots: slots.map((slot) => [slot, next().word()] as const),
    })),
  )
}

/** The address is the one asked for, so that the proof of another account fails. */
function readProof(json: JsonReader, address: Address): AccountProof {
  const nodesIn = (list: JsonReader): Uint8Array[] => list.array().map((node) => node.bytes())
  const hash = (name: string): Hex => json.field(name).hash()
  return {
    address,
    nonce: json.field('nonce').quantity(64),
    balance: json.field('balance').quantity(),
    codeHash: hash('codeHash'),
    storageHash: hash('storageHash'),
    accountProof: nodesIn(json.field('accountProof')),
    storageProof: (json.optional('storageProof')?.array() ?? []).map((slot) => ({
      key: slot.field('key').word(),
      value: slot.field('value').word(),
      proof: nodesIn(slot.field('proof')),
    })),
  }
}
