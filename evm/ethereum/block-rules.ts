import { gasPerBlob } from '../../protocol/blob-gas.js'
import type { Hex } from '../../protocol/bytes.js'
import type { Header } from '../../protocol/header.js'
import type { Receipt } from '../../protocol/receipt.js'
import { blobGasOf } from '../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { Journal } from '../../state/journal.js'
import type { StateOverlay } from '../../state/overlay.js'
import { InvalidBlockError } from '../block/invalid-block.js'
import {
  collectRequests,
  defaultDepositContract,
  recordHash,
  requestContracts,
  type SystemScope,
  systemContracts,
} from '../block/system-calls.js'
import type { Tracer } from '../frame.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { BlockInput, BlockRules } from '../network.js'
import { runTransaction, type TransactionOutcome } from '../runner.js'
import { addBalance, type EthereumProtocol } from './protocol.js'

const weiPerGwei = 1_000_000_000n

type Scope = SystemScope & { readonly protocol: EthereumProtocol }

/** What Ethereum does around the transactions of one block. */
export class EthereumBlockRules implements BlockRules {
  readonly #scope: Scope
  readonly #input: BlockInput<Header>
  #blobGasUsed = 0n

  constructor(scope: Scope, input: BlockInput<Header>) {
    this.#scope = scope
    this.#input = input
  }

  async start(state: StateOverlay): Promise<void> {
    if (this.#input.skipsSystemCalls) return
    const { parentBeaconBlockRoot, parentHash } = this.#input.header
    if (parentBeaconBlockRoot) {
      await recordHash(this.#scope, state, systemContracts.beaconRoots, parentBeaconBlockRoot)
    }
    if (this.#scope.protocol.rules.recordsBlockHashes) {
      await recordHash(this.#scope, state, systemContracts.blockHashes, parentHash)
    }
  }

  async execute(
    state: StateOverlay,
    signed: SignedTransaction,
    tracer: Tracer | undefined,
  ): Promise<TransactionOutcome> {
    const { protocol, block } = this.#scope
    // The run writes nothing, and a fault of the transaction's own is the better one to report.
    const outcome = await runTransaction(protocol, block, state, signed, { tracer })
    const blobGas = blobGasOf(signed.transaction)
    const available = protocol.rules.blobs.maxBlobs * gasPerBlob - this.#blobGasUsed
    if (blobGas > available) {
      const message = `blob gas (${blobGas}) exceeds the blob gas left in the block (${available})`
      throw new InvalidTransactionError('BlobGasAboveBlock', message, { blobGas, available })
    }
    this.#blobGasUsed += blobGas
    return outcome
  }

  async finish(
    state: StateOverlay,
    receipts: readonly Receipt[],
  ): Promise<Pick<Header, 'requestsHash' | 'blobGasUsed'>> {
    const journal = new Journal(state)
    for (const { address, amount } of this.#input.withdrawals ?? []) {
      addBalance(journal, address, amount * weiPerGwei)
    }
    state.apply(journal.changes())
    return { blobGasUsed: this.#blobGasUsed, requestsHash: await this.#requests(state, receipts) }
  }

  async #requests(state: StateOverlay, receipts: readonly Receipt[]): Promise<Hex | undefined> {
    if (this.#input.skipsSystemCalls || !this.#scope.protocol.rules.hasRequests) return undefined
    const empty = requestContracts.find((address) => state.code(address).length === 0)
    if (empty) {
      throw new InvalidBlockError('SystemContractEmpty', `the system contract ${empty} has no code`)
    }
    return collectRequests(this.#scope, state, receipts, defaultDepositContract)
  }
}
