import { type Address, emptyBytes, type Hex, zeroHash } from '../protocol/bytes.js'
import type { ChainConfig } from '../protocol/chain-config.js'
import { type DkgOutcome, decodeDkgOutcome, encodeDkgOutcome } from '../protocol/dkg-outcome.js'
import { DecodingError } from '../protocol/errors.js'
import type { ConsensusContext, Sealed, TempoHeader } from '../protocol/header.js'
import type { Rules } from '../protocol/rules.js'
import type { StateReader } from '../state/reader.js'

/** What consensus remembers after a block. It is stored with the block, so it is plain JSON. */
export type ConsensusMemo =
  | null
  | boolean
  | number
  | string
  | readonly ConsensusMemo[]
  | { readonly [key: string]: ConsensusMemo | undefined }

export interface ProposalRequest {
  readonly config: ChainConfig
  readonly parent: Sealed<TempoHeader>
  /** Null for the first block of a chain, and after a block that came from elsewhere. */
  readonly memo: ConsensusMemo
  /** The parent's state. A read can miss, and the request is then made again. */
  readonly state: StateReader
  readonly timestamp: bigint
  readonly rules: Rules
  /** An earlier header of this chain, unless it was pruned. */
  header(number: bigint): Sealed<TempoHeader> | undefined
}

export interface Proposal {
  readonly beneficiary: Address
  readonly extraData: Uint8Array
  readonly consensusContext: ConsensusContext | undefined
  readonly memo: ConsensusMemo
}

/**
 * Decides the header fields that validators would. A proposal follows from its request alone, so
 * reverts, branches, reorgs and restarts need no help from here.
 */
export interface Consensus {
  propose(request: ProposalRequest): Proposal | Promise<Proposal>
}

type Boundary = Pick<TempoHeader, 'extraData'>

/** The base points of Ed25519 and of G2: valid keys, whose secret is 1. */
const soloKey: Hex = `0x58${'66'.repeat(31)}`
const soloGroupKey: Hex =
  '0x93e02b6052719f607dacd3a088274f65596bd0d09920b61ab5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8'

const soloOutcome: DkgOutcome = {
  epoch: 0n,
  summary: zeroHash,
  shareCount: 1,
  polynomial: [soloGroupKey],
  dealers: [soloKey],
  players: [soloKey],
  revealed: [],
  nextPlayers: [soloKey],
  isNextFullDkg: false,
}

function outcomeIn(extraData: Uint8Array): DkgOutcome {
  try {
    return decodeDkgOutcome(extraData)
  } catch (error) {
    if (error instanceof DecodingError) return soloOutcome
    throw error
  }
}

/**
 * One proposer and no ceremonies: each epoch ends by repeating the outcome of the one before.
 * `firstBoundary` has the outcome that the chain began with, for when that block is not at hand.
 */
export function soloConsensus(firstBoundary: () => Boundary | Promise<Boundary>): Consensus {
  return {
    propose({ config: { epochLength }, parent, rules, header }) {
      const number = parent.number + 1n
      const epoch = number / epochLength
      const lastBoundary = epoch === 0n ? 0n : epoch * epochLength - 1n
      const view = number - lastBoundary
      const proposer = parent.consensusContext?.proposer ?? soloKey
      const proposal: Proposal = {
        beneficiary: parent.beneficiary,
        extraData: emptyBytes,
        consensusContext: rules.hasConsensusContext
          ? { epoch, view, parentView: view - 1n, proposer }
          : undefined,
        memo: null,
      }
      if ((number + 1n) % epochLength !== 0n) return proposal
      return Promise.resolve(header(lastBoundary) ?? firstBoundary()).then(({ extraData }) => ({
        ...proposal,
        extraData: encodeDkgOutcome({ ...outcomeIn(extraData), epoch: epoch + 1n }),
      }))
    },
  }
}
