import { isContract } from '../../../evm/delegation.js'
import { InvalidTransactionError } from '../../../evm/invalid-transaction.js'
import { runTransaction } from '../../../evm/runner.js'
import type { CallContext } from '../../../precompiles/context.js'
import { AbiDescriber } from '../../../precompiles/describe/abi-describer.js'
import { encodeCall, type Precompile } from '../../../precompiles/dispatch.js'
import { mintLiquidity } from '../../../precompiles/fee-manager/liquidity.js'
import { getValidatorToken } from '../../../precompiles/fee-manager/preferences.js'
import { findFeeRoute } from '../../../precompiles/fee-manager/routes.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { pathUsdAddress } from '../../../protocol/addresses.js'
import { type Address, bytesToHex, emptyBytes, type Hex } from '../../../protocol/bytes.js'
import { min } from '../../../protocol/math.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { StateOverlay } from '../../../state/overlay.js'
import type { StateReader } from '../../../state/reader.js'
import { deal } from '../../cheats.js'
import { readRegistry } from '../../epochs/registry.js'
import { runNative } from '../../native.js'
import type { SimulatedNode } from '../../node.js'
import { PoolRejectionError } from '../../pool/rejection.js'
import { describeStatus } from '../../replay/compare-transaction.js'
import type { CallReport } from './report.js'

export interface ContractCall {
  readonly from: Address
  readonly contract: Precompile
  readonly name: string
  readonly args: readonly unknown[]
  readonly step?: number | undefined
}

type Sent = Omit<CallReport, 'gasUsed' | 'status' | 'error'>

const callGasLimit = 10_000_000n
const allowance = 1000n * 10n ** 6n

/** Reads a state, by default the latest, under the next block's rules. */
export function readNext<Result>(
  node: SimulatedNode,
  read: (context: CallContext) => Result,
  state: StateReader = node.state,
): Promise<Result> {
  return node.chain.withState(() => {
    const { protocol, block } = node.nextView()
    return runNative({ rules: protocol.rules, block, state }, read).result
  })
}

/** Sends calls from accounts whose keys we lack, and keeps the record of them. */
export class Operator {
  readonly calls: CallReport[] = []
  readonly notes = new Set<string>()
  readonly #node: SimulatedNode
  readonly #describer: AbiDescriber
  readonly #prepared = new Set<Address>()
  #waiting: { sent: Sent; hash: Hex | undefined; refusal?: string }[] = []
  /** What the calls for the next block will have done, so that the next call can build on it. */
  #drafted: Parameters<StateOverlay['apply']>[0][] = []
  #draftedGas = 0n

  constructor(node: SimulatedNode) {
    this.#node = node
    this.#describer = new AbiDescriber(node.chain.network.precompiles)
  }

  /** Whether the next block can take another call. */
  get hasRoom(): boolean {
    return this.#draftedGas + this.#gasLimit <= this.#node.nextHeader().generalGasLimit
  }

  /** Reads the state as the calls sent so far will leave it. */
  async read<Result>(read: (context: CallContext) => Result): Promise<Result> {
    return readNext(this.#node, read, await this.#draft())
  }

  /** Queues a call for the next block, and says whether it will succeed there. */
  async send({ from, contract, name, args, step }: ContractCall): Promise<boolean> {
    const node = this.#node
    if (step !== undefined || !this.#prepared.has(from)) await this.#prepare(from)
    const { address: to } = contract
    const data = encodeCall(contract, name, args)
    const block = node.head.number + 1n
    const epoch = Number(block / node.chain.network.config.epochLength)
    const call = this.#describer.call(to, data)?.text ?? name
    const sent = { block: Number(block), epoch, step, from, to, call, data: bytesToHex(data) }

    const state = await this.#draft()
    const signed = await node.chain.withState(() => this.#transaction(state, from, to, data))
    try {
      const view = node.nextView()
      const outcome = await node.chain.withState(() =>
        runTransaction(view.protocol, view.block, state, signed),
      )
      await node.admit(signed)
      this.#drafted.push(outcome.changes)
      this.#draftedGas += outcome.gasUsed
      this.#waiting.push({ sent, hash: signed.hash })
      return outcome.status === 'success'
    } catch (error) {
      const isRefusal =
        error instanceof InvalidTransactionError || error instanceof PoolRejectionError
      if (!isRefusal) throw error
      this.#waiting.push({ sent, hash: undefined, refusal: error.message })
      return false
    }
  }

  /** Mines the next block, and records what became of its calls. */
  async mine(): Promise<void> {
    const { chain, pool } = this.#node
    await this.#node.mineBlock()
    for (const { sent, hash, refusal } of this.#waiting) {
      const location = hash && chain.store.locate(hash)
      const mined = location?.stored.transactions[location.index]
      if (!mined) {
        const error = refusal ?? (hash && pool.fate(hash)?.message) ?? 'it was not included'
        this.calls.push({ ...sent, gasUsed: 0, status: 'refused', error })
        continue
      }
      const error = mined.status === 'success' ? undefined : describeStatus(mined, this.#describer)
      const status = error ? 'reverted' : 'success'
      this.calls.push({ ...sent, gasUsed: Number(mined.gasUsed), status, error })
    }
    this.discard()
  }

  /** Forgets the calls that no block has taken. */
  discard(): void {
    this.#waiting = []
    this.#drafted = []
    this.#draftedGas = 0n
  }

  get #gasLimit(): bigint {
    return min(callGasLimit, this.#node.nextHeader().generalGasLimit)
  }

  #draft(): Promise<StateReader> {
    return this.#node.chain.withState(() => {
      const state = new StateOverlay(this.#node.state)
      for (const changes of this.#drafted) state.apply(changes)
      return state
    })
  }

  #transaction(
    state: StateReader,
    from: Address,
    to: Address,
    data: Uint8Array,
  ): SignedTransaction {
    const transaction = {
      type: 'tempo',
      chainId: this.#node.chain.network.config.chainId,
      calls: [{ to, value: 0n, data }],
      nonceKey: 0n,
      nonce: state.account(from)?.nonce ?? 0n,
      gasLimit: this.#gasLimit,
      maxFeePerGas: this.#node.nextHeader().baseFeePerGas ?? 0n,
      maxPriorityFeePerGas: 0n,
      feeToken: pathUsdAddress,
      accessList: [],
      authorizationList: [],
    } as const
    return impersonateTransaction(transaction, from)
  }

  /** Lets an account send and pay, whoever proposes the block. */
  async #prepare(sender: Address): Promise<void> {
    this.#prepared.add(sender)
    this.notes.add(`${sender} is impersonated: its calls carry no signature.`)
    await this.#node.cheat((context) => {
      if (isContract(context.environment.journal, sender)) {
        context.setCode(sender, emptyBytes)
        this.notes.add(`${sender} is a contract, and its code is removed so that it can send.`)
      }
      if (balanceOf(context, pathUsdAddress, sender) < allowance / 10n) {
        deal(pathUsdAddress, sender, allowance)(context)
        this.notes.add(`${sender} is given 1,000 pathUSD for fees.`)
      }
      this.#openFeeRoutes(context, sender)
    })
  }

  #openFeeRoutes(context: CallContext, provider: Address): void {
    const recipients = readRegistry(context).validators.map(({ feeRecipient }) => feeRecipient)
    const earners = [context.block.coinbase, ...recipients]
    for (const token of new Set(earners.map((earner) => getValidatorToken(context, earner)))) {
      if (findFeeRoute(context, pathUsdAddress, token, allowance / 10n)) continue
      deal(token, provider, balanceOf(context, token, provider) + allowance)(context)
      mintLiquidity(context, provider, pathUsdAddress, token, allowance, provider)
      this.notes.add(
        `Some proposers take their fees in ${token}, and no pool could swap pathUSD for it, so one is filled. On the real chain such a proposer includes no transaction that pays in pathUSD.`,
      )
    }
  }
}
