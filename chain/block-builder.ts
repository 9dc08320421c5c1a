import { BlockExecutor } from '../evm/block/executor.js'
import { transactionsRoot } from '../evm/block/header-checks.js'
import { InvalidTransactionError } from '../evm/invalid-transaction.js'
import type { HeaderTemplate } from '../evm/network.js'
import { isPayment } from '../evm/tempo/payments.js'
import type { Hex } from '../protocol/bytes.js'
import { NotImplementedError, TempoSimError } from '../protocol/errors.js'
import { sealHeader, type TempoHeader } from '../protocol/header.js'
import type { Rules } from '../protocol/rules.js'
import { encodeSystemTransactionData } from '../protocol/subblock.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import { systemTransaction } from '../protocol/transaction/system-transaction.js'
import { combineChanges } from '../state/changes.js'
import { StateOverlay } from '../state/overlay.js'
import type { StateChanges } from '../state/reader.js'
import type { WorldState } from '../state/world-state.js'
import { blockHashes, type Chain, headerAfter } from './chain.js'
import type { BlockRoom } from './pool/heads.js'
import type { NewBlock, StoredBlock } from './store/chain-store.js'

export interface BlockRequest {
  readonly parent: StoredBlock
  readonly parentState: WorldState
  readonly cheats: StateChanges
  /** In milliseconds. */
  readonly time: bigint
  /** Blocks up to the parent that the store does not have yet, by number. */
  readonly unsaved?: ReadonlyMap<bigint, StoredBlock>
}

/** The most that a block's RLP may take (EIP-7934), less room for its header. */
const maxTransactionBytes = 8 * 2 ** 20 - 16 * 2 ** 10

/** Whether a transaction would throw this again. An endpoint or a disk may recover, but not code. */
export function isLasting(error: unknown): boolean {
  return error instanceof NotImplementedError || !(error instanceof TempoSimError)
}

/** Fills one block with the same executor that imports blocks. It leaves the chain as it is. */
export class BlockBuilder {
  readonly header: HeaderTemplate<TempoHeader>
  readonly #chain: Chain
  readonly #request: BlockRequest
  readonly #rules: Rules
  readonly #executor: BlockExecutor<TempoHeader>
  readonly #memo: StoredBlock['memo']
  #generalGasUsed = 0n
  #bytes = 0
  #laneFull: InvalidTransactionError | undefined

  static async open(chain: Chain, request: BlockRequest): Promise<BlockBuilder> {
    const { parent, parentState, cheats, time, unsaved } = request
    const state = new StateOverlay(parentState)
    await chain.withState(() => state.apply(cheats))
    const template = headerAfter(chain, parent.block.header, time)
    const { memo, ...proposed } = await chain.withState(() =>
      chain.consensus.propose({
        state,
        config: chain.network.config,
        parent: parent.block.header,
        memo: parent.memo,
        timestamp: template.timestamp,
        rules: chain.network.rulesAt(template.timestamp),
        header: (number) => (unsaved?.get(number) ?? chain.store.block(number))?.block.header,
      }),
    )
    const header = { ...template, ...proposed }
    const storedHash = blockHashes(chain)
    const blockHash = (number: bigint): Hex =>
      unsaved?.get(number)?.block.header.hash ?? storedHash(number)
    const executor = new BlockExecutor(chain.network, state, { header, blockHash })
    await chain.withState(() => executor.start())
    return new BlockBuilder(chain, request, header, executor, memo)
  }

  private constructor(
    chain: Chain,
    request: BlockRequest,
    header: HeaderTemplate<TempoHeader>,
    executor: BlockExecutor<TempoHeader>,
    memo: StoredBlock['memo'],
  ) {
    this.header = header
    this.#chain = chain
    this.#request = request
    this.#rules = chain.network.rulesAt(header.timestamp)
    this.#executor = executor
    this.#memo = memo
  }

  get isEmpty(): boolean {
    return this.#executor.executed.length === 0
  }

  get room(): BlockRoom {
    const { gasLimit, sharedGasLimit, generalGasLimit } = this.header
    const rules = this.#rules
    const openGas = gasLimit - sharedGasLimit
    return {
      id: `${rules.hardfork} ${openGas} ${generalGasLimit}`,
      holds: ({ transaction, encoded }) =>
        transaction.gasLimit <= openGas &&
        (transaction.gasLimit <= generalGasLimit || isPayment(rules, transaction)) &&
        encoded.length <= maxTransactionBytes,
    }
  }

  /** Runs a transaction, or says why not. A lane admits by gas limit, and then counts gas used. */
  async add(signed: SignedTransaction): Promise<InvalidTransactionError | undefined> {
    const { gasLimit, sharedGasLimit, generalGasLimit } = this.header
    const { transaction, encoded } = signed
    const isGeneral = !isPayment(this.#rules, transaction)
    const fits =
      this.#executor.gasUsed + transaction.gasLimit <= gasLimit - sharedGasLimit &&
      (!isGeneral || this.#generalGasUsed + transaction.gasLimit <= generalGasLimit) &&
      this.#bytes + encoded.length <= maxTransactionBytes
    if (!fits) {
      // One for all: a full block passes over the rest of the pool, and an error is slow to make.
      this.#laneFull ??= new InvalidTransactionError(
        'GasLimitAboveBlock',
        'its lane of the block is full',
      )
      return this.#laneFull
    }

    try {
      const { outcome } = await this.#chain.withState(() => this.#executor.execute(signed))
      if (isGeneral) this.#generalGasUsed += outcome.gasUsed
      // Its RLP header in the block's body takes up to 4 bytes more.
      this.#bytes += encoded.length + 4
      return undefined
    } catch (error) {
      if (error instanceof InvalidTransactionError) return error
      throw error
    }
  }

  async seal(): Promise<NewBlock> {
    const { withState, network } = this.#chain
    const { parentState, cheats } = this.#request
    const executor = this.#executor
    if (this.#rules.hasSubblocks) {
      const data = encodeSystemTransactionData({ subblocks: [], blockNumber: this.header.number })
      await withState(() => executor.execute(systemTransaction(network.config.chainId, data)))
    }
    const closing = await withState(() => executor.finish())
    const changes = combineChanges(parentState, cheats, executor.state.changes())
    const applied = await withState(() => parentState.apply(changes))

    const signedTransactions = executor.executed.map(({ signed }) => signed)
    const header = sealHeader({
      ...this.header,
      ...closing,
      ...executor.receiptFields(),
      transactionsRoot: transactionsRoot(signedTransactions),
      stateRoot: applied.state.root,
    })
    const block = { header, transactions: signedTransactions, ommers: [], withdrawals: [] }
    const transactions = executor.executed.map(({ signed, receipt, outcome }) => {
      const { status, haltReason, output, gasUsed, createdAddress, fee } = outcome
      return { signed, receipt, status, haltReason, output, gasUsed, createdAddress, fee }
    })
    return { stored: { block, transactions, cheats, changes, memo: this.#memo }, applied }
  }
}
