import { BlockExecutor } from '../../evm/block/executor.js'
import { transactionsRoot } from '../../evm/block/header-checks.js'
import {
  InvalidTransactionError,
  type InvalidTransactionReason,
} from '../../evm/invalid-transaction.js'
import type { HeaderTemplate } from '../../evm/network.js'
import type { Waivers } from '../../evm/transaction-checks.js'
import { mergeBlooms } from '../../protocol/bloom.js'
import { type Hex, zeroHash } from '../../protocol/bytes.js'
import { type Sealed, sealHeader, type TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { min } from '../../protocol/math.js'
import { createReceipt, encodeReceipt } from '../../protocol/receipt.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { StateReader } from '../../state/reader.js'
import { orderedTrieRoot } from '../../state/trie/ordered-root.js'
import { blockHashes, type Chain, type ExecutionView, headerAfter } from '../chain.js'
import type { MinedTransaction } from '../store/chain-store.js'
import { RpcError, toRpcError } from './errors.js'
import type { ExecutedBlock } from './json/receipts.js'
import { limits } from './limits.js'
import { type Overrides, overriddenBlock, overriddenState, readOverrides } from './overrides.js'
import { withStandInSignature } from './stand-in.js'
import {
  buildTransaction,
  readTransactionRequest,
  senderOf,
  type TransactionRequest,
} from './transaction-request.js'
import { runTrial, stateNonce } from './trial.js'

interface PlannedBlock extends Overrides {
  readonly calls: readonly TransactionRequest[]
}

export interface SimulationPlan {
  readonly blocks: readonly PlannedBlock[]
  readonly validates: boolean
  readonly returnsTransactions: boolean
}

const codes = { blockGas: -38015, number: -38020, time: -38021, limit: -38026 }

const refusalCodes: { [Reason in InvalidTransactionReason]?: number } = {
  NonceTooLow: -38010,
  NonceTooHigh: -38011,
  FeeCapBelowBaseFee: -38012,
  IntrinsicGasTooLow: -38013,
  GasLimitBelowFloor: -38013,
  InsufficientFunds: -38014,
  InitCodeTooLarge: -38025,
}

const emptyBlock: PlannedBlock = { calls: [], state: undefined, block: undefined }

export function readSimulationPlan(reader: JsonReader): SimulationPlan {
  reader.object(['blockStateCalls', 'validation', 'traceTransfers', 'returnFullTransactions'])
  const list = reader.field('blockStateCalls')
  const entries = list.array()
  if (entries.length === 0) throw list.error('must not be empty')
  if (entries.length > limits.simulatedBlocks) throw new RpcError(codes.limit, 'too many blocks')
  const blocks = entries.map((entry) => ({
    ...readOverrides(entry.optional('stateOverrides'), entry.optional('blockOverrides')),
    calls: entry.optional('calls')?.array().map(readTransactionRequest) ?? [],
  }))
  if (blocks.reduce((count, { calls }) => count + calls.length, 0) > limits.simulatedCalls)
    throw new RpcError(codes.limit, `a simulation may hold ${limits.simulatedCalls} calls`)
  return {
    blocks,
    validates: reader.optional('validation')?.boolean() ?? false,
    returnsTransactions: reader.optional('returnFullTransactions')?.boolean() ?? false,
  }
}

/** Runs the blocks of one plan on top of a mined block, and leaves the chain as it is. */
export class Simulation {
  readonly #chain: Chain
  readonly #plan: SimulationPlan
  readonly #hashes = new Map<bigint, Hex>()
  #parent: Sealed<TempoHeader>
  #time: bigint
  #state: StateReader
  #gasLeft: bigint = limits.callGas

  constructor(
    chain: Chain,
    plan: SimulationPlan,
    parent: Sealed<TempoHeader>,
    base: ExecutionView,
  ) {
    this.#chain = chain
    this.#plan = plan
    this.#parent = parent
    this.#time = base.block.timestamp
    this.#state = base.state
  }

  async run(): Promise<ExecutedBlock[]> {
    const last = this.#parent.number + BigInt(limits.simulatedBlocks)
    const blocks: ExecutedBlock[] = []
    for (const planned of this.#plan.blocks) {
      const previous = this.#parent.number
      const number = planned.block?.number ?? previous + 1n
      if (number <= previous)
        throw new RpcError(codes.number, `block numbers must be in order: ${number} <= ${previous}`)
      if (number > last) throw new RpcError(codes.limit, 'too many blocks')
      while (this.#parent.number + 1n < number) blocks.push(await this.#runBlock(emptyBlock))
      blocks.push(await this.#runBlock(planned))
    }
    return blocks
  }

  async #runBlock(planned: PlannedBlock): Promise<ExecutedBlock> {
    const { network } = this.#chain
    const header = this.#headerOf(planned)
    const storedHash = blockHashes(this.#chain)
    const blockHash = (number: bigint): Hex => this.#hashes.get(number) ?? storedHash(number)
    const base = planned.state ? overriddenState(this.#state, planned.state) : this.#state
    const executor = new BlockExecutor(network, base, { header, blockHash })
    await executor.start()
    const { state } = executor
    const block = overriddenBlock(network.environment({ header, blockHash }), planned.block ?? {})
    const view = { protocol: network.protocolAt(header.timestamp), block, state }
    const waivers: Waivers = this.#plan.validates
      ? { senderCode: true }
      : { senderCode: true, nonce: true, baseFee: true, gasLimit: true }

    const transactions: MinedTransaction[] = []
    let gasUsed = 0n
    for (const request of planned.calls) {
      const signed = this.#complete(request, view, header.gasLimit - gasUsed)
      const outcome = await runTrial({ ...view, signed, waivers }).catch(withSimulationCode)
      state.apply(outcome.changes)
      gasUsed += outcome.gasUsed
      this.#gasLeft -= outcome.gasUsed
      const receipt = createReceipt({
        type: signed.transaction.type,
        success: outcome.status === 'success',
        cumulativeGasUsed: gasUsed,
        logs: outcome.logs,
      })
      transactions.push({ ...outcome, signed, receipt })
    }

    const executed = seal({ ...header, gasUsed }, transactions)
    this.#parent = executed.block.header
    this.#time = header.timestamp
    this.#state = state
    this.#hashes.set(header.number, this.#parent.hash)
    return executed
  }

  #headerOf({ block: overrides = {} }: PlannedBlock): HeaderTemplate<TempoHeader> {
    const time = overrides.timestamp ?? this.#time + 1n
    const previous = this.#parent.timestamp
    if (time <= previous)
      throw new RpcError(codes.time, `block timestamps must be in order: ${time} <= ${previous}`)
    const header = headerAfter(this.#chain, this.#parent, time * 1000n)
    return {
      ...header,
      gasLimit: overrides.gasLimit ?? header.gasLimit,
      beneficiary: overrides.coinbase ?? header.beneficiary,
      mixHash: overrides.mixHash ?? header.mixHash,
      baseFeePerGas: overrides.baseFeePerGas ?? (this.#plan.validates ? header.baseFeePerGas : 0n),
    }
  }

  #complete(request: TransactionRequest, view: ExecutionView, room: bigint): SignedTransaction {
    if ((request.gas ?? 0n) > room)
      throw new RpcError(codes.blockGas, "Block gas limit exceeded by the block's transactions")
    const { protocol, block } = view
    const cap = this.#plan.validates ? (protocol.rules.transactionGasCap ?? room) : room
    const tip = request.gasPrice ?? request.maxPriorityFeePerGas ?? 0n
    const transaction = buildTransaction(request, {
      chainId: request.chainId ?? block.chainId,
      nonce: request.nonce ?? stateNonce(view, senderOf(request), request.tempo?.nonceKey ?? 0n),
      gasLimit: min(request.gas ?? min(cap, room), this.#gasLeft),
      maxFeePerGas: request.gasPrice ?? request.maxFeePerGas ?? block.baseFeePerGas + tip,
      maxPriorityFeePerGas: tip,
    })
    return withStandInSignature(transaction, request, protocol.rules)
  }
}

/** Like the node, it leaves the state root at zero. */
function seal(
  template: HeaderTemplate<TempoHeader> & { gasUsed: bigint },
  transactions: readonly MinedTransaction[],
): ExecutedBlock {
  const signed = transactions.map((transaction) => transaction.signed)
  const receipts = transactions.map(({ receipt }) => receipt)
  const header = sealHeader({
    ...template,
    stateRoot: zeroHash,
    transactionsRoot: transactionsRoot(signed),
    receiptsRoot: orderedTrieRoot(receipts.map(encodeReceipt)),
    logsBloom: mergeBlooms(receipts.map(({ logsBloom }) => logsBloom)),
  })
  return { block: { header, transactions: signed, ommers: [], withdrawals: [] }, transactions }
}

function withSimulationCode(cause: unknown): never {
  const code = cause instanceof InvalidTransactionError ? refusalCodes[cause.reason] : undefined
  throw code ? new RpcError(code, toRpcError(cause).message) : cause
}
