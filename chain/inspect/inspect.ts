import type { CallContext } from '../../precompiles/context.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import { transferPolicyId } from '../../precompiles/tip20/policy.js'
import { isDeployedToken } from '../../precompiles/tip20/quote-token.js'
import { isTip20Address, pathUsdAddress } from '../../protocol/addresses.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import { decodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { DecodingError, InputError } from '../../protocol/errors.js'
import { forkActivations } from '../../protocol/fork-schedule.js'
import { readGenesis } from '../../protocol/genesis.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import type { TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { networkByChainId } from '../../protocol/networks.js'
import { MissingCodeError, MissingTrieNodeError } from '../../state/trie/errors.js'
import { scopeOf } from '../epochs/registry.js'
import { runNative } from '../native.js'
import { type Fixture, positionOf } from '../replay/fixture.js'
import { FixtureChain } from '../replay/fixture-chain.js'
import { readFixture } from '../replay/read-fixture.js'
import { readV1, readV2, type V1State, type V2State } from './validators.js'

interface Token {
  readonly name: string
  readonly symbol: string
  readonly currency: string
  /** In millionths. */
  readonly totalSupply: bigint
  readonly supplyCap: bigint
  readonly quoteToken: Address
  readonly transferPolicyId: bigint
  readonly paused: boolean
}

interface Outcome {
  readonly block: bigint
  readonly epoch: bigint
  readonly threshold: number
  readonly groupKey: Hex | undefined
  readonly players: readonly Hex[]
  readonly nextPlayers: readonly Hex[]
  readonly dealers: readonly Hex[]
  readonly revealed: readonly Hex[]
  readonly isNextFullDkg: boolean
}

/** A part is null where the file holds only a witness, and that lacks it. */
export interface Inspection {
  readonly kind: 'genesis' | 'fixture'
  readonly chainId: bigint
  readonly network: string | undefined
  readonly epochLength: bigint
  readonly block: bigint
  readonly timestamp: bigint
  readonly hardfork: Hardfork
  readonly stateRoot: Hex
  /** Absent after a block that is only an environment. */
  readonly hash: Hex | undefined
  readonly forks: readonly { readonly hardfork: Hardfork; readonly time: bigint }[]
  readonly v1: V1State | null
  readonly v2: V2State | null
  readonly tokens: readonly { readonly address: Address; readonly token: Token | null }[]
  /** The latest that the file holds. */
  readonly outcome: Outcome | undefined
}

/** A fixture may leave out blocks that changed nothing. */
function heldBlocks(numbers: readonly bigint[], wanted: bigint): string {
  const before = numbers.filter((number) => number < wanted).at(-1)
  const after = numbers.find((number) => number > wanted)
  return before === undefined || after === undefined
    ? `blocks from ${numbers[0]} to ${numbers.at(-1)}`
    : `none between ${before} and ${after}`
}

/** Decodes a genesis, or a fixture's state after its last block or after block `upTo`. */
export async function inspect(json: JsonReader, upTo?: bigint): Promise<Inspection> {
  const isFixture = ['format', 'blocks', 'genesis'].some((field) => json.optional(field))
  const fixture: Fixture = isFixture
    ? readFixture(json)
    : { genesis: readGenesis(json), blocks: [] }
  const { config, alloc } = fixture.genesis
  const chain = new FixtureChain(fixture)
  const addresses = new Set([pathUsdAddress, ...alloc.keys()])
  const headers: TempoHeader[] = [...(fixture.witness?.headers ?? [chain.head])]
  const numbers = [chain.head, ...fixture.blocks.map(positionOf)].map(({ number }) => number)
  if (upTo !== undefined && !numbers.includes(upTo)) {
    const held = isFixture ? heldBlocks(numbers, upTo) : 'only a genesis'
    throw new InputError(`${json.source} has no block ${upTo}: it holds ${held}`)
  }

  let position: { number: bigint; timestamp: bigint; hash?: Hex } = chain.head
  for (const block of fixture.blocks) {
    if (upTo !== undefined && positionOf(block).number > upTo) break
    const run = block.kind === 'whole' ? await chain.import(block) : await chain.execute(block)
    chain.advance(run)
    position = positionOf(block)
    for (const address of [...run.changes.keys(), ...(block.setState?.keys() ?? [])]) {
      addresses.add(address)
    }
    if (block.kind === 'whole') headers.push(block.block.header)
  }

  const { number, timestamp, hash } = position
  const scope = scopeOf({
    config,
    parent: { ...chain.head, number, timestamp },
    state: chain.state,
  })
  const read = <Part>(part: (context: CallContext) => Part): Part | null => {
    try {
      return runNative(scope, part).result
    } catch (error) {
      if (error instanceof MissingTrieNodeError || error instanceof MissingCodeError) return null
      throw error
    }
  }
  const tokens = [...addresses]
    .filter(isTip20Address)
    .filter((address) => read((context) => isDeployedToken(context, address)) !== false)
    .sort()
  return {
    kind: isFixture ? 'fixture' : 'genesis',
    chainId: config.chainId,
    network: networkByChainId(config.chainId)?.name,
    epochLength: config.epochLength,
    block: number,
    timestamp,
    hardfork: scope.rules.hardfork,
    stateRoot: chain.state.root,
    hash,
    forks: forkActivations(config.schedule),
    v1: read(readV1),
    v2: read(readV2),
    tokens: tokens.map((address) => ({
      address,
      token: read((context) => readToken(context, address)),
    })),
    outcome: headers
      .filter((header) => header.number === 0n || (header.number + 1n) % config.epochLength === 0n)
      .map(outcomeIn)
      .findLast((outcome) => outcome),
  }
}

function readToken(context: CallContext, address: Address): Token {
  const storage = tokenStorage(context, address)
  return {
    name: storage.name.read(),
    symbol: storage.symbol.read(),
    currency: storage.currency.read(),
    totalSupply: storage.totalSupply.read(),
    supplyCap: storage.supplyCap.read(),
    quoteToken: storage.quoteToken.read(),
    transferPolicyId: transferPolicyId(context, address),
    paused: storage.paused.read(),
  }
}

function outcomeIn({ number, extraData }: TempoHeader): Outcome | undefined {
  try {
    const { polynomial, summary: _, shareCount: __, ...rest } = decodeDkgOutcome(extraData)
    return { block: number, threshold: polynomial.length, groupKey: polynomial[0], ...rest }
  } catch (error) {
    // A dev chain runs no consensus, and has other text there.
    if (error instanceof DecodingError) return undefined
    throw error
  }
}
