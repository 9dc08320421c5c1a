import { devAccounts } from '../../chain/dev/accounts.js'
import { devGenesis } from '../../chain/dev/genesis.js'
import { BlockExecutor } from '../../evm/block/executor.js'
import { transactionsRoot } from '../../evm/block/header-checks.js'
import { importBlock } from '../../evm/block/import.js'
import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import { type RunOptions, runTransaction } from '../../evm/runner.js'
import { laneLimits, tempoBaseFee } from '../../evm/tempo/header.js'
import { TempoNetwork, type TempoNetworkOptions } from '../../evm/tempo/network.js'
import { encodeCall, type Precompile } from '../../precompiles/dispatch.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import type { GenesisAccount } from '../../protocol/allocation.js'
import type { TempoBlock } from '../../protocol/block.js'
import { type Address, emptyBytes, type Hex, zeroHash } from '../../protocol/bytes.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { genesisHeader } from '../../protocol/genesis.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { type Sealed, sealHeader, type TempoHeader } from '../../protocol/header.js'
import { encodeSystemTransactionData, type SubblockMetadata } from '../../protocol/subblock.js'
import { signTransaction } from '../../protocol/transaction/sign.js'
import { SignedTransaction, signingHash } from '../../protocol/transaction/signed-transaction.js'
import { systemTransaction } from '../../protocol/transaction/system-transaction.js'
import type {
  Call,
  Eip1559Transaction,
  TempoTransaction,
} from '../../protocol/transaction/transaction.js'
import { WorldState } from '../../state/world-state.js'
import { type Key, type Signer, secp256k1Key } from './keys.js'

export const chainId = 1337n
/** The time of block 1. Each later block comes a second after its parent. */
export const now = 1_000_001n

/** They hold every dev token, and start at nonce 1, past the price of a new account. */
export const [admin, alice, bob] = devAccounts
  .slice(0, 3)
  .map(({ privateKey }) => secp256k1Key(privateKey)) as [Key, Key, Key]

export const nobody: Address = `0x${'0b'.repeat(20)}`
export const contract: Address = `0x${'cc'.repeat(20)}`

export function callTo(to: Address | undefined, data = emptyBytes): Call {
  return { to, value: 0n, data }
}

export function precompileCall(precompile: Precompile, name: string, ...args: unknown[]): Call {
  return callTo(precompile.address, encodeCall(precompile, name, args))
}

export function tokenCall(token: Address, name: string, ...args: unknown[]): Call {
  return callTo(token, encodeCall(tip20, name, args))
}

const common = {
  chainId,
  nonce: 1n,
  gasLimit: 10_000_000n,
  maxFeePerGas: 20_000_000_000n,
  maxPriorityFeePerGas: 0n,
  accessList: [],
}

/** Left as it is, it calls an empty account and uses 21,000 gas. */
export function tempoFields(fields: Partial<TempoTransaction> = {}): TempoTransaction {
  const calls = [callTo(nobody)]
  return { type: 'tempo', ...common, calls, nonceKey: 0n, authorizationList: [], ...fields }
}

export function tempo(fields: Partial<TempoTransaction> = {}, signer: Signer = alice) {
  const transaction = tempoFields(fields)
  return new SignedTransaction(transaction, signer.sign(signingHash(transaction)))
}

export function eip1559(fields: Partial<Eip1559Transaction> = {}, key = alice) {
  const transaction = { type: 'eip1559', ...common, ...callTo(nobody), ...fields } as const
  return signTransaction<Eip1559Transaction>(transaction, key.privateKey)
}

export function endOfBlock(blockNumber = 1n, subblocks: SubblockMetadata[] = []) {
  return systemTransaction(chainId, encodeSystemTransactionData({ blockNumber, subblocks }))
}

export function withHeader(block: TempoBlock, fields: Partial<TempoHeader>): TempoBlock {
  return { ...block, header: sealHeader({ ...block.header, ...fields }) }
}

export interface TestChainOptions extends TempoNetworkOptions {
  accounts?: Record<Address, Partial<GenesisAccount>>
  config?: Partial<ChainConfig>
  gasLimit?: bigint
}

/** The dev genesis under the runner and the block executor, with no pool or clock between. */
export class TestChain {
  readonly network: TempoNetwork
  state: WorldState
  head: Sealed<TempoHeader>

  constructor(hardfork: Hardfork, options: TestChainOptions = {}) {
    const dev = devGenesis(hardfork)
    const alloc = new Map(dev.alloc)
    const used = Object.fromEntries([admin, alice, bob].map((key) => [key.address, { nonce: 1n }]))
    for (const [address, fields] of Object.entries({ ...used, ...options.accounts })) {
      const blank = { nonce: 0n, balance: 0n, code: emptyBytes, storage: new Map() }
      alloc.set(address as Address, { ...blank, ...fields })
    }
    const config = { ...dev.config, ...options.config }
    const gasLimit = options.gasLimit ?? dev.gasLimit
    const genesis = { ...dev, config, alloc, gasLimit, timestamp: now - 1n }
    this.network = new TempoNetwork(genesis, options)
    this.state = WorldState.fromAccounts(alloc)
    this.head = genesisHeader(genesis, this.state.root)
  }

  nextHeader(fields: Partial<TempoHeader> = {}): TempoHeader {
    const { hash: parentHash, ...parent } = this.head
    const timestamp = parent.timestamp + 1n
    const rules = this.network.rulesAt(timestamp)
    return {
      ...parent,
      ...laneLimits(rules, this.network.config, fields.gasLimit ?? parent.gasLimit),
      parentHash,
      timestamp,
      number: parent.number + 1n,
      nonce: '0x0000000000000000',
      extraData: emptyBytes,
      baseFeePerGas: tempoBaseFee(rules, parent),
      ...fields,
    }
  }

  /** Runs a transaction in the environment of the next block, and keeps what it changed. */
  async run(signed: SignedTransaction, options: RunOptions & { header?: TempoHeader } = {}) {
    const input = { header: options.header ?? this.nextHeader(), blockHash: () => zeroHash }
    const executor = new BlockExecutor(this.network, this.state, input)
    await executor.start()
    const protocol = this.network.protocolAt(input.header.timestamp)
    const block = this.network.environment(input)
    const outcome = await runTransaction(protocol, block, executor.state, signed, options)
    executor.state.apply(outcome.changes)
    this.state = this.state.apply(executor.state.changes()).state
    return outcome
  }

  /** `success`, `revert`, the reason of a halt, or the reason why the transaction is invalid. */
  async fate(signed: SignedTransaction, options?: RunOptions): Promise<string> {
    try {
      const { status, haltReason } = await this.run(signed, options)
      return haltReason ?? status
    } catch (error) {
      if (error instanceof InvalidTransactionError) return error.reason
      throw error
    }
  }

  /** A block with exactly this body, which has not been run: its results are its parent's. */
  assemble(transactions: SignedTransaction[], fields?: Partial<TempoHeader>): TempoBlock {
    const header = { ...this.nextHeader(fields), transactionsRoot: transactionsRoot(transactions) }
    return { header: sealHeader(header), transactions, ommers: [], withdrawals: [] }
  }

  /** A valid next block. It gains the system transaction if the fork needs one and it has none. */
  async build(body: SignedTransaction[] = [], fields?: Partial<TempoHeader>): Promise<TempoBlock> {
    const { number, timestamp } = this.nextHeader(fields)
    const needsEnd = this.network.rulesAt(timestamp).hasSubblocks && !body.at(-1)?.isSystem
    const block = this.assemble(needsEnd ? [...body, endOfBlock(number)] : body, fields)
    const executor = new BlockExecutor(this.network, this.state, {
      ...block,
      blockHash: () => zeroHash,
    })
    await executor.start()
    for (const signed of block.transactions) await executor.execute(signed)
    const results = { ...(await executor.finish()), ...executor.receiptFields() }
    const stateRoot = this.state.apply(executor.state.changes()).state.root
    return withHeader(block, { ...results, stateRoot })
  }

  async import(block: TempoBlock, validators: Hex[] = []) {
    const context = { parent: this.head, state: this.state, validators, blockHash: () => zeroHash }
    const executed = await importBlock(this.network, block, context)
    this.state = executed.state
    this.head = block.header
    return executed
  }

  async mine(body: SignedTransaction[] = [], fields?: Partial<TempoHeader>) {
    return this.import(await this.build(body, fields))
  }
}

/** A chain with `code` at the address `contract`. */
export function chainWithContract(hardfork: Hardfork, code: Uint8Array, storage = new Map()) {
  return new TestChain(hardfork, { accounts: { [contract]: { nonce: 1n, code, storage } } })
}
