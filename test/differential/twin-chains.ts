import { gunzipSync } from 'node:zlib'
import { expect } from 'vitest'
import { BlockExecutor } from '../../evm/block/executor.js'
import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { laneLimits } from '../../evm/tempo/header.js'
import { TempoNetwork } from '../../evm/tempo/network.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  emptyBytes,
  type Hex,
  hexToBytes,
  zeroHash,
} from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { scheduleStartingAt } from '../../protocol/fork-schedule.js'
import { genesisHeader } from '../../protocol/genesis.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { type AllocatedAccount, WorldState } from '../../state/world-state.js'
import { type Anvil, AnvilError, startAnvil } from '../support/anvil.js'

export const chainId = 31337n
const gasLimit = 30_000_000n
const genesisTime = 1_700_000_000n

type Accounts = Map<Address, AllocatedAccount>
type Result = TransactionOutcome | InvalidTransactionError | DecodingError

/** Starts anvil, and lets the caller adjust its state before ours is copied from it. */
export async function startTwinChains(
  hardfork: Hardfork,
  coinbase: Address,
  prepare: (anvil: Anvil) => Promise<unknown>,
): Promise<TwinChains> {
  const args = ['--no-mining', '--disable-pool-balance-checks', '--timestamp', `${genesisTime}`]
  args.push('--prune-history', '--transaction-block-keeper', '1')
  const anvil = await startAnvil({ hardfork, args })
  try {
    await anvil.request('anvil_setCoinbase', [coinbase])
    await prepare(anvil)
    return new TwinChains(anvil, hardfork, coinbase, await dumpAccounts(anvil))
  } catch (error) {
    await anvil.stop()
    throw error
  }
}

/** Anvil and our block executor, each with its own state. Every transaction gets a block on both. */
class TwinChains {
  readonly anvil: Anvil
  readonly network: TempoNetwork
  state: WorldState
  /** The time of the next block. */
  timestamp = genesisTime + 1n
  readonly #template: Sealed<TempoHeader>

  constructor(anvil: Anvil, hardfork: Hardfork, coinbase: Address, alloc: Accounts) {
    const config = { chainId, epochLength: 21_600n, schedule: scheduleStartingAt(hardfork) }
    const genesis = { config, alloc, gasLimit, timestamp: genesisTime, extraData: emptyBytes }
    this.anvil = anvil
    this.network = new TempoNetwork(genesis)
    this.state = WorldState.fromAccounts(alloc)
    this.#template = genesisHeader({ ...genesis, coinbase }, this.state.root)
  }

  get rules() {
    return this.network.rulesAt(this.timestamp)
  }

  /** Close to what the next block will be: enough to try a transaction in. */
  get nextBlock() {
    const { timestamp, rules } = this
    const header = { ...this.#template, timestamp, baseFeePerGas: rules.fixedBaseFee }
    return this.network.environment({ header, blockHash: () => zeroHash })
  }

  /** Requires the same result of both. Returns undefined where both refused the transaction. */
  async send(raw: Uint8Array, note: string): Promise<TransactionOutcome | undefined> {
    const { block, receipt, output, refusal } = await this.#mineOnAnvil(bytesToHex(raw))
    const ours = await this.#execute(raw, block)
    this.timestamp++

    const context = `${note}\nblock ${BigInt(block.number)}: ${bytesToHex(raw)}\n`
    if (ours instanceof Error) {
      expect(receipt, `${context}we refused it: ${ours.message}`).toBeUndefined()
      return undefined
    }
    expect(receipt, `${context}anvil refused it: ${refusal}`).toBeDefined()
    expect(
      {
        success: ours.status === 'success',
        gasUsed: ours.gasUsed,
        output: bytesToHex(ours.output),
        logs: ours.logs.map(({ address, topics, data }) => [address, topics, bytesToHex(data)]),
      },
      context,
    ).toEqual({
      success: receipt.status === '0x1',
      gasUsed: BigInt(receipt.gasUsed),
      output,
      logs: receipt.logs.map(({ address, topics, data }: any) => [address, topics, data]),
    })
    return ours
  }

  /** Field by field for a readable failure, and then by root for what anvil does not list. */
  async expectSameState(note: string): Promise<void> {
    const accounts = await dumpAccounts(this.anvil)
    const differences: string[] = []
    const compare = (name: string, ours: bigint | Hex, theirs: bigint | Hex) => {
      if (ours !== theirs) differences.push(`${name}: ours ${ours}, anvil's ${theirs}`)
    }
    for (const [address, { nonce, code, storage }] of accounts) {
      compare(`${address} nonce`, this.state.account(address)?.nonce ?? 0n, nonce)
      compare(`${address} code`, bytesToHex(this.state.code(address)), bytesToHex(code))
      for (const [slot, value] of storage) {
        compare(`${address} slot ${bigIntToHex(slot)}`, this.state.storage(address, slot), value)
      }
    }
    expect(differences.slice(0, 10), note).toEqual([])
    expect(this.state.root, note).toBe(WorldState.fromAccounts(accounts).root)
  }

  async #mineOnAnvil(raw: Hex) {
    const { anvil } = this
    await anvil.request('anvil_setNextBlockBaseFeePerGas', [
      bigIntToHex(this.rules.fixedBaseFee ?? 0n),
    ])
    let refusal = 'it was left out of the block'
    await anvil.request('eth_sendRawTransaction', [raw]).catch((error) => {
      if (!(error instanceof AnvilError)) throw error
      refusal = error.message
    })
    await anvil.request('evm_mine', [{ timestamp: Number(this.timestamp) }])
    const block = await anvil.request('eth_getBlockByNumber', ['latest', false])
    const [hash] = block.transactions
    if (!hash) {
      await anvil.request('anvil_dropAllTransactions')
      return { block, refusal }
    }
    const receipt = await anvil.request('eth_getTransactionReceipt', [hash])
    const { returnValue } = await anvil.request('debug_traceTransaction', [hash])
    return { block, receipt, output: returnValue }
  }

  async #execute(raw: Uint8Array, block: any): Promise<Result> {
    const header = {
      ...this.#template,
      ...laneLimits(this.rules, this.network.config, gasLimit),
      parentHash: block.parentHash,
      number: BigInt(block.number),
      timestamp: BigInt(block.timestamp),
      beneficiary: block.miner,
      baseFeePerGas: BigInt(block.baseFeePerGas),
      mixHash: block.mixHash,
    }
    const input = { header, blockHash: () => zeroHash }
    const executor = new BlockExecutor(this.network, this.state, input)
    await executor.start()
    try {
      return (await executor.execute(decodeTransaction(raw))).outcome
    } catch (error) {
      if (error instanceof InvalidTransactionError || error instanceof DecodingError) return error
      throw error
    } finally {
      this.state = this.state.apply(executor.state.changes()).state
    }
  }
}

export type { TwinChains }

/** Anvil keeps empty accounts, which a node removes (EIP-161). */
async function dumpAccounts(anvil: Anvil): Promise<Accounts> {
  const json = gunzipSync(hexToBytes(await anvil.request('anvil_dumpState'))).toString()
  const accounts: Accounts = new Map()
  for (const [address, account] of Object.entries<any>(JSON.parse(json).accounts)) {
    const [nonce, balance] = [BigInt(account.nonce), BigInt(account.balance)]
    if (nonce === 0n && balance === 0n && account.code === '0x') continue
    const slots = Object.entries<Hex>(account.storage)
    const storage = new Map(slots.map(([slot, value]) => [BigInt(slot), BigInt(value)]))
    accounts.set(address as Address, { nonce, balance, code: hexToBytes(account.code), storage })
  }
  return accounts
}
