import { BlockExecutor } from '../../evm/block/executor.js'
import { importBlock } from '../../evm/block/import.js'
import { InvalidBlockError } from '../../evm/block/invalid-block.js'
import type { Tracer } from '../../evm/frame.js'
import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import type { BlockInput } from '../../evm/network.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { TempoNetwork, type TempoNetworkOptions } from '../../evm/tempo/network.js'
import type { Hex } from '../../protocol/bytes.js'
import { DecodingError, InputError } from '../../protocol/errors.js'
import { genesisHeader } from '../../protocol/genesis.js'
import type { Header, Sealed, TempoHeader } from '../../protocol/header.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { impersonatedSender } from '../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { StateChanges } from '../../state/reader.js'
import { orderedTrieRoot } from '../../state/trie/ordered-root.js'
import { Witness } from '../../state/trie/witness.js'
import { WorldState } from '../../state/world-state.js'
import type { EnvironmentBlock, Fixture, FixtureBlock, WholeBlock } from './fixture.js'
import { changesOf } from './state-diff.js'

class UnknownBlockHashError extends InputError {
  override name = 'UnknownBlockHashError'
}

type Rejection = InvalidTransactionError | InvalidBlockError | DecodingError

/** One listed transaction: included with an outcome, or left out for a reason. */
export type ReplayedTransaction =
  | { signed: SignedTransaction; outcome: TransactionOutcome; rejection?: undefined }
  | { signed: SignedTransaction | undefined; outcome?: undefined; rejection: Rejection }

export interface BlockRun extends Pick<Header, 'gasUsed' | 'transactionsRoot' | 'receiptsRoot'> {
  readonly block: FixtureBlock
  readonly transactions: readonly ReplayedTransaction[]
  /** Why the block's end, after its transactions, makes it invalid. */
  readonly refusal?: InvalidBlockError | undefined
  /** The state that the block started on, `setState` included. */
  readonly before: WorldState
  readonly changes: StateChanges
  readonly state: WorldState
}

type TracerFor = (transactionIndex: number) => Tracer | undefined

/** A running chain, which stands in for the witness that a replay on it finds out. */
interface LiveStart {
  readonly network: TempoNetwork
  readonly state: WorldState
  blockHash(number: bigint): Hex
}

/**
 * A walk through a fixture's blocks that checks no expectation. Running a block changes nothing
 * until `advance` takes the run, so a block can be run again, with a tracer for one.
 */
export class FixtureChain {
  readonly network: TempoNetwork
  #state: WorldState
  #head: Sealed<TempoHeader>
  readonly #hashes = new Map<bigint, Hex>()
  readonly #live: LiveStart | undefined

  constructor(
    { genesis, witness, zoneRuntimes }: Omit<Fixture, 'blocks'>,
    options: TempoNetworkOptions = {},
    live?: LiveStart,
  ) {
    this.#live = live
    this.network =
      live?.network ??
      new TempoNetwork(genesis, {
        ...options,
        zoneRuntimes: {
          initial: options.zoneRuntimes?.initial ?? zoneRuntimes?.initial,
          upgraded: options.zoneRuntimes?.upgraded ?? zoneRuntimes?.upgraded,
        },
      })
    if (witness) {
      const parent = witness.headers.at(-1)
      if (!parent) throw new InputError("a witness must hold the first block's parent header")
      const provider = new Witness({ nodes: witness.state, codes: witness.codes })
      this.#state = live?.state ?? WorldState.fromRoot(parent.stateRoot, provider)
      this.#head = parent
    } else {
      this.#state = WorldState.fromAccounts(genesis.alloc)
      this.#head = genesisHeader(genesis, this.#state.root)
    }
    for (const header of witness?.headers ?? [this.#head]) this.#remember(header)
  }

  get state(): WorldState {
    return this.#state
  }

  /** The last header seen. A block that is only an environment has none. */
  get head(): Sealed<TempoHeader> {
    return this.#head
  }

  /** Imports a block with all of a node's checks, or throws an `InvalidBlockError`. */
  async import(block: WholeBlock, tracerFor?: TracerFor): Promise<BlockRun> {
    const before = this.#stateBefore(block)
    const { header } = block.block
    const body = { ...block.block, transactions: signedTransactionsOf(block) }
    const { transactions, changes, state } = await importBlock(this.network, body, {
      parent: block.parentHeader ?? this.#head,
      state: before,
      blockHash: (number) => this.#blockHash(number, block),
      tracerFor,
    })
    const { gasUsed, transactionsRoot, receiptsRoot } = header
    return { block, transactions, before, changes, state, gasUsed, transactionsRoot, receiptsRoot }
  }

  /** Runs a block of either kind with its header unchecked, and leaves invalid transactions out. */
  async execute(block: FixtureBlock, tracerFor?: TracerFor): Promise<BlockRun> {
    const before = this.#stateBefore(block)
    const listed = block.kind === 'whole' ? signedTransactionsOf(block) : decodeTransactions(block)
    const executor = new BlockExecutor(this.network, before, this.inputOf(block))
    await executor.start()
    const transactions: ReplayedTransaction[] = []
    for (const [index, signed] of listed.entries()) {
      if (signed instanceof DecodingError) {
        transactions.push({ signed: undefined, rejection: signed })
      } else transactions.push(await attempt(executor, signed, tracerFor?.(index)))
    }
    const refusal = block.kind === 'whole' ? await refusalAtEnd(executor) : undefined
    const { gasUsed, receiptsRoot } = executor.receiptFields()
    const changes = executor.state.changes()
    let state: WorldState | undefined
    return {
      block,
      transactions,
      refusal,
      before,
      changes,
      gasUsed,
      receiptsRoot,
      transactionsRoot: orderedTrieRoot(executor.executed.map(({ signed }) => signed.encoded)),
      // Lazy, because a run that departs from the recording may write what a witness lacks.
      get state(): WorldState {
        state ??= before.apply(changes).state
        return state
      },
    }
  }

  advance({ block, state }: BlockRun): void {
    this.#state = state
    if (block.kind !== 'whole') return
    if (block.parentHeader) this.#remember(block.parentHeader)
    this.#head = block.block.header
    this.#remember(this.#head)
  }

  #stateBefore({ setState }: FixtureBlock): WorldState {
    return setState ? this.#state.apply(changesOf(setState, this.#state)).state : this.#state
  }

  inputOf(block: FixtureBlock): BlockInput<TempoHeader> {
    const blockHash = (number: bigint): Hex => this.#blockHash(number, block)
    if (block.kind === 'whole') return { ...block.block, blockHash }
    const { number, timestamp, coinbase: beneficiary, gasLimit, baseFeePerGas, mixHash } = block
    const given = { number, timestamp, beneficiary, gasLimit, baseFeePerGas, mixHash }
    const unset = { timestampMillisPart: 0n, generalGasLimit: 0n, sharedGasLimit: 0n }
    return { header: { ...this.#head, ...unset, ...given }, skipsSystemCalls: true, blockHash }
  }

  #remember({ number, hash, parentHash }: Sealed<TempoHeader>): void {
    this.#hashes.set(number, hash).set(number - 1n, parentHash)
  }

  #blockHash(number: bigint, block: FixtureBlock): Hex {
    const headers = block.kind === 'whole' ? [block.block.header, block.parentHeader] : []
    const child = headers.find((header) => header?.number === number + 1n)
    const hash = child?.parentHash ?? this.#hashes.get(number) ?? this.#live?.blockHash(number)
    if (hash) return hash
    throw new UnknownBlockHashError(
      `BLOCKHASH asks for block ${number}, whose header the fixture does not hold`,
    )
  }
}

function signedTransactionsOf({ block, impersonated }: WholeBlock): SignedTransaction[] {
  const trusted = new Set(impersonated)
  return block.transactions.map((signed) => withTrustedSender(signed, trusted))
}

function decodeTransactions(block: EnvironmentBlock): (SignedTransaction | DecodingError)[] {
  const trusted = new Set(block.impersonated)
  return block.transactions.map(({ raw }) => {
    try {
      return withTrustedSender(decodeTransaction(raw), trusted)
    } catch (error) {
      if (error instanceof DecodingError) return error
      throw error
    }
  })
}

function withTrustedSender(signed: SignedTransaction, hashes: Set<Hex>): SignedTransaction {
  const sender = impersonatedSender(signed.signature)
  return sender && hashes.has(signed.hash) ? signed.withSigners({ sender }) : signed
}

async function attempt(
  executor: BlockExecutor<TempoHeader>,
  signed: SignedTransaction,
  tracer: Tracer | undefined,
): Promise<ReplayedTransaction> {
  try {
    return await executor.execute(signed, tracer)
  } catch (rejection) {
    if (rejection instanceof InvalidTransactionError || rejection instanceof InvalidBlockError) {
      return { signed, rejection }
    }
    throw rejection
  }
}

async function refusalAtEnd(
  executor: BlockExecutor<TempoHeader>,
): Promise<InvalidBlockError | undefined> {
  try {
    await executor.finish()
    return undefined
  } catch (error) {
    if (error instanceof InvalidBlockError) return error
    throw error
  }
}
