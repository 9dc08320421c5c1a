import type { Abi } from 'abitype'
import type { Address, Hex } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { nextFork } from '../protocol/fork-schedule.js'
import type { Hardfork } from '../protocol/hardforks.js'
import { strictObject } from '../protocol/input/arguments.js'
import { JsonReader } from '../protocol/input/reader.js'
import { decodeTransaction } from '../protocol/transaction/envelope.js'
import { type Cheat, deal, setCode, setNonce, setStorage } from './cheats.js'
import { advanced, withNextTime } from './clock.js'
import { branchRuntime, createRuntime, type Runtime } from './create-node.js'
import type { Epochs } from './epochs/epochs.js'
import type { Extensions } from './exex/extensions.js'
import { explainTransaction } from './explain/explain.js'
import type { Explanation } from './explain/explanation.js'
import type { MiningMode } from './miner.js'
import { exportFixture, type FixtureLabels } from './recording.js'
import type { FixtureJson } from './replay/write-fixture.js'
import { readBlockId, requireBlock } from './rpc/block-id.js'
import { type MessageListener, RpcConnection } from './rpc/connection.js'
import type { Quantity, SimulatorOptions } from './simulator-options.js'
import {
  type DevAccounts,
  type RequestFunction,
  type SimulatorChain,
  type SimulatorTransport,
  viemAccounts,
  viemChain,
  viemTransport,
} from './viem-bindings.js'
import { exportBlock } from './witness.js'

/** Users' values go through the reader that files do, so that a bad one is named. */
function argument(name: string, value: unknown): JsonReader {
  return new JsonReader(value, name)
}

/** A method's object of parameters. `mine(5)` or `mine({ block: 5 })` must not mine one block. */
function fieldsOf(method: string, parameters: unknown, ...names: string[]): JsonReader {
  const fields = argument(method, parameters)
  if (typeof parameters === 'object') return strictObject(fields, names)
  throw fields.error(`takes an object: { ${names.join(', ')} }`)
}

function labelsOf(fields: JsonReader): FixtureLabels {
  return {
    name: fields.optional('name')?.string(),
    description: fields.optional('description')?.string(),
  }
}

/** A Tempo chain in this process. */
export class Simulator {
  /** Sends a JSON-RPC request (EIP-1193). It fails with an `RpcError`. */
  readonly request: RequestFunction
  readonly #runtime: Runtime
  readonly #connection: RpcConnection

  /** For the server. The class itself is not exported, so users cannot reach this. */
  static runtimeOf(simulator: Simulator): Runtime {
    return simulator.#runtime
  }

  constructor(runtime: Runtime) {
    const connection = new RpcConnection(runtime)
    this.#runtime = runtime
    this.#connection = connection
    this.request = connection.request.bind(connection) as RequestFunction
  }

  /** viem's Tempo chain, with this chain's id and the fork of its latest block. */
  get chain(): SimulatorChain {
    return viemChain(this.#runtime.node.chain.network.config.chainId, this.hardfork)
  }

  /** The ten accounts that the dev genesis funds, as viem accounts. */
  get accounts(): DevAccounts {
    return viemAccounts()
  }

  /** A viem transport that never retries, and that pushes new blocks and events as they happen. */
  transport(): SimulatorTransport {
    return viemTransport(new RpcConnection(this.#runtime))
  }

  /** Hears the notifications of subscriptions made with `request` (EIP-1193). */
  on(event: 'message', listener: MessageListener): this {
    this.#connection.on(event, listener)
    return this
  }

  removeListener(event: 'message', listener: MessageListener): this {
    this.#connection.removeListener(event, listener)
    return this
  }

  /** The fork of the latest block. */
  get hardfork(): Hardfork {
    const { chain, head } = this.#runtime.node
    return chain.network.rulesAt(head.timestamp).hardfork
  }

  /** The validators, their ceremonies and their faults. */
  get epochs(): Epochs {
    const { epochs } = this.#runtime
    if (!epochs) throw new InputError('this chain has no validators: see the option epochs')
    return epochs
  }

  /** The execution extensions: async functions that follow the chain. */
  get extensions(): Extensions {
    return this.#runtime.extensions
  }

  /** Mines blocks from the pool, empty ones if need be. */
  async mine(parameters: { blocks?: Quantity } = {}): Promise<void> {
    const blocks = fieldsOf('mine', parameters, 'blocks').optional('blocks')
    await this.#runtime.node.mineBlocks(blocks?.number() ?? 1)
  }

  setMining(mode: MiningMode): Promise<void> {
    return this.#runtime.miner.setMode(mode)
  }

  /** Remembers the blocks, the state, the pool and the clock. */
  snapshot(): Promise<number> {
    return this.#runtime.node.snapshot()
  }

  /** Goes back to a snapshot, which stays usable. Later snapshots are dropped. */
  revert(snapshot: number): Promise<void> {
    return this.#runtime.node.revert(snapshot, true)
  }

  /** A second simulator that starts as this one is now, and then goes its own way. */
  async branch(): Promise<Simulator> {
    return new Simulator(await branchRuntime(this.#runtime))
  }

  /**
   * Replaces the last `depth` blocks: by as many empty ones, or by one for each list of signed
   * transactions in `blocks`. The transactions that fall out go back to the pool.
   */
  async reorg(parameters: {
    depth: Quantity
    blocks?: readonly (readonly Hex[])[]
  }): Promise<void> {
    const count = fieldsOf('reorg', parameters, 'depth', 'blocks').field('depth').quantity(32)
    const { node } = this.#runtime
    const lists =
      parameters.blocks ??
      Array.from({ length: Math.min(Number(count), Number(node.head.number)) }, () => [])
    const replacements = argument('blocks', lists)
      .array()
      .map((list) => list.array().map((raw) => raw.within(() => decodeTransaction(raw.bytes()))))
    await node.reorg(count, replacements)
  }

  /** Lets `eth_sendTransaction` send from an account without its key. */
  impersonate(address: Address): void {
    this.#runtime.node.impersonation.accounts.add(argument('address', address).address())
  }

  stopImpersonating(address: Address): void {
    this.#runtime.node.impersonation.accounts.delete(argument('address', address).address())
  }

  async setStorage(parameters: {
    address: Address
    slot: Hex | Quantity
    value: Hex | Quantity
  }): Promise<void> {
    const fields = fieldsOf('setStorage', parameters, 'address', 'slot', 'value')
    const [slot, value] = [fields.field('slot').word(), fields.field('value').word()]
    await this.#cheat(setStorage(fields.field('address').address(), slot, value))
  }

  async setCode(parameters: { address: Address; code: Hex }): Promise<void> {
    const fields = fieldsOf('setCode', parameters, 'address', 'code')
    await this.#cheat(setCode(fields.field('address').address(), fields.field('code').bytes()))
  }

  /** Sets the protocol nonce, or the 2D nonce of `nonceKey`. */
  async setNonce(parameters: {
    address: Address
    nonce: Quantity
    nonceKey?: Quantity
  }): Promise<void> {
    const fields = fieldsOf('setNonce', parameters, 'address', 'nonce', 'nonceKey')
    const [nonce, nonceKey] = [
      fields.field('nonce').quantity(64),
      fields.optional('nonceKey')?.quantity(256),
    ]
    await this.#cheat(setNonce(fields.field('address').address(), nonce, nonceKey))
  }

  /** Sets an account's balance of a TIP-20 token, and moves the total supply with it. */
  async deal(parameters: { token: Address; account: Address; amount: Quantity }): Promise<void> {
    const fields = fieldsOf('deal', parameters, 'token', 'account', 'amount')
    const [token, account] = [fields.field('token').address(), fields.field('account').address()]
    await this.#cheat(deal(token, account, fields.field('amount').quantity(256)))
  }

  /** Moves the clock forward. The next block shows it. */
  async increaseTime(parameters: { seconds: Quantity }): Promise<void> {
    const fields = fieldsOf('increaseTime', parameters, 'seconds')
    const duration = fields.field('seconds').quantity(48) * 1000n
    await this.#runtime.node.setClock((clock, headTime) => advanced(clock, duration, headTime))
    await this.#runtime.miner.catchUp()
  }

  /** Fixes the time of the next block, in seconds. The clock goes on from there. */
  async setNextBlockTimestamp(parameters: { timestamp: Quantity }): Promise<void> {
    const fields = fieldsOf('setNextBlockTimestamp', parameters, 'timestamp')
    const time = fields.field('timestamp').quantity(48) * 1000n
    await this.#runtime.node.setClock((clock, headTime) => withNextTime(clock, time, headTime))
  }

  /** Mines the first block of the next fork in the schedule, and returns that fork. */
  async advanceToNextFork(): Promise<Hardfork> {
    const { node } = this.#runtime
    const next = nextFork(node.chain.network.config.schedule, node.head.timestamp)
    if (!next)
      throw new InputError(`no fork is scheduled after ${this.hardfork}: see the option forkTimes`)
    await this.setNextBlockTimestamp({ timestamp: next.time })
    await node.mineBlock()
    return next.hardfork
  }

  /** What became of a transaction, and why. `abi` names what ordinary contracts do. */
  async explain(hash: Hex, options: { abi?: Abi | undefined } = {}): Promise<Explanation> {
    fieldsOf('explain', options, 'abi').optional('abi')?.array()
    return explainTransaction(this.#runtime, argument('hash', hash).hash(), options.abi)
  }

  /** The run so far, cheats included, as JSON that `tempo-sim replay` passes. */
  async exportFixture(labels: FixtureLabels = {}): Promise<FixtureJson> {
    const fields = fieldsOf('exportFixture', labels, 'name', 'description')
    return exportFixture(this.#runtime.node, labelsOf(fields))
  }

  /** One block, the latest by default, as a small fixture that replays from its witness. */
  async exportBlock(
    parameters: FixtureLabels & { block?: Quantity | Hex | undefined } = {},
  ): Promise<FixtureJson> {
    const { node } = this.#runtime
    const fields = fieldsOf('exportBlock', parameters, 'block', 'name', 'description')
    const id = readBlockId(argument('block', parameters.block ?? 'latest'))
    return exportBlock(node.chain, requireBlock(node, id), labelsOf(fields))
  }

  /** Stops mining and lets go of what the simulator holds. Reading it afterwards is not promised. */
  close(): Promise<void> {
    return this.#runtime.node.close()
  }

  async #cheat(cheat: Cheat): Promise<void> {
    await this.#runtime.node.cheat(cheat)
    await this.#runtime.miner.catchUp()
  }
}

export async function createSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return new Simulator(await createRuntime(options))
}
