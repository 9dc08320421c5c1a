import { FatalPrecompileError, Revert } from '../precompiles/failures.js'
import type { BlockEnvironment } from '../protocol/block-environment.js'
import { type Address, emptyBytes, maxUint64 } from '../protocol/bytes.js'
import { builtInAddresses } from '../protocol/evm-rules.js'
import type { Log } from '../protocol/log.js'
import { max, min } from '../protocol/math.js'
import { effectiveGasPrice } from '../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import { accessListOf, callsOf, nonceKeyOf } from '../protocol/transaction/transaction.js'
import { Journal } from '../state/journal.js'
import type { StateChanges, StateReader } from '../state/reader.js'
import { applyAuthorizations } from './delegation.js'
import { type FrameResult, type HaltReason, halted, type Message, type Tracer } from './frame.js'
import { InvalidTransactionError } from './invalid-transaction.js'
import { type Machine, runCall, runCreation } from './machine.js'
import type { Fee, PreparedTransaction, Protocol } from './network.js'
import type { Waivers } from './transaction-checks.js'

/** What an included transaction did. An invalid one is an `InvalidTransactionError` instead. */
export interface TransactionOutcome {
  readonly status: FrameResult['status']
  readonly haltReason: HaltReason | undefined
  /** Return or revert data: in a batch, that of the last call that ran. */
  readonly output: Uint8Array
  readonly gasUsed: bigint
  /** Already taken off `gasUsed`. */
  readonly gasRefunded: bigint
  readonly logs: readonly Log[]
  readonly createdAddress: Address | undefined
  /** Undefined where no fee was due, as for a system transaction. */
  readonly fee: Fee | undefined
  readonly changes: StateChanges
}

export interface RunOptions {
  readonly waivers?: Waivers
  readonly tracer?: Tracer | undefined
}

export function openJournal({ rules }: Protocol, state: StateReader): Journal {
  return new Journal(state, builtInAddresses[rules.builtIns])
}

/** The one path of every transaction, mined or tried. It reads `state` and never writes it. */
export async function runTransaction(
  protocol: Protocol,
  block: BlockEnvironment,
  state: StateReader,
  signed: SignedTransaction,
  { waivers = {}, tracer }: RunOptions = {},
): Promise<TransactionOutcome> {
  const journal = openJournal(protocol, state)
  tracer?.begin?.(journal)
  try {
    const prepared = protocol.prepare({ journal, block, signed, waivers, tracer })
    const { transaction } = signed
    if (typeof prepared === 'string') {
      return { ...outcomeOf(halted(prepared), journal), gasUsed: transaction.gasLimit, logs: [] }
    }
    const machine: Machine = {
      journal,
      block,
      tracer,
      rules: protocol.rules,
      origin: signed.sender,
      gasPrice: effectiveGasPrice(transaction, block.baseFeePerGas),
      blobHashes: transaction.type === 'eip4844' ? transaction.blobVersionedHashes : [],
      callNative: prepared.callNative,
    }
    return await execute(machine, signed, prepared)
  } catch (error) {
    throw asInvalidTransaction(error)
  }
}

/** A native failure outside any call leaves the node with no result, so no block can hold it. */
export function asInvalidTransaction(error: unknown): unknown {
  if (!(error instanceof FatalPrecompileError || error instanceof Revert)) return error
  const message = `transaction cannot be executed: ${error.message}`
  return new InvalidTransactionError('ExecutionFault', message, {}, { cause: error })
}

async function execute(
  machine: Machine,
  signed: SignedTransaction,
  prepared: PreparedTransaction,
): Promise<TransactionOutcome> {
  const { journal, rules, block } = machine
  const { transaction } = signed

  journal.warm(block.coinbase)
  for (const { address, storageKeys } of accessListOf(transaction)) {
    journal.warm(address)
    for (const key of storageKeys) journal.warmSlot(journal.slot(address, BigInt(key)))
  }
  const existingAuthorities = applyAuthorizations(journal, block.chainId, prepared.authorizations)
  journal.addRefund(existingAuthorities * rules.prices.authorizationRefund)

  const { result, createdAddress } = await runCalls(machine, signed, prepared)
  if (result.status === 'success') prepared.afterSuccess?.()

  const gasSpent = max(transaction.gasLimit - result.gasLeft, 0n)
  // The node reads the signed counter as unsigned, so a negative one earns the whole cap.
  const earned = BigInt.asUintN(64, journal.refund)
  const refund = min(earned, rules.refundsGasInFull ? gasSpent : gasSpent / 5n)
  const gasUsed = max(gasSpent - refund, prepared.floorGas)
  const fee = prepared.settle(gasUsed)

  const gasRefunded = max(gasSpent - gasUsed, 0n)
  return { ...outcomeOf(result, journal), gasUsed, gasRefunded, createdAddress, fee }
}

/** The outcome of a run that costs nothing. */
export function outcomeOf(result: FrameResult, journal: Journal): TransactionOutcome {
  return {
    status: result.status,
    haltReason: result.status === 'halt' ? result.reason : undefined,
    output: result.output,
    gasUsed: 0n,
    gasRefunded: 0n,
    logs: journal.logs,
    createdAddress: undefined,
    fee: undefined,
    changes: journal.changes(),
  }
}

/** Runs the calls as one: if any fails, all are undone. */
async function runCalls(
  machine: Machine,
  { transaction, sender }: SignedTransaction,
  { gas, guardCalls }: PreparedTransaction,
): Promise<{ result: FrameResult; createdAddress?: Address | undefined }> {
  if (gas === undefined) return { result: halted('OutOfGas') }
  const { journal } = machine
  const checkpoint = journal.checkpoint()
  const calls = callsOf(transaction)
  let result = guardCalls?.(gas)
  let createdAddress: Address | undefined

  for (const { to, value, data: input } of calls) {
    if (result && result.status !== 'success') break
    const call = { sender, value, input, gas: result?.gasLeft ?? gas, depth: 0 }
    if (to) {
      journal.warm(to)
      result = await runCall(machine, topLevelCall(to, call))
    } else if (journal.account(sender).nonce === maxUint64) {
      // A creator with no nonce left deploys nothing, and the node counts that as a success.
      result = { status: 'success', output: emptyBytes, gasLeft: call.gas }
    } else {
      const creation = await runCreation(machine, call)
      createdAddress = creation.address
      result = creation
    }
  }
  if (!result) throw new Error('a valid transaction has at least one call')
  if (result.status === 'success') return { result, createdAddress }

  journal.revert(checkpoint)
  // A creation is what uses the protocol nonce of its transaction, and that must not be undone.
  if (createdAddress && nonceKeyOf(transaction) === 0n) {
    journal.setNonce(sender, journal.account(sender).nonce + 1n)
  }
  return { result }
}

export function topLevelCall(
  to: Address,
  { sender, value, input, gas }: Pick<Message, 'sender' | 'value' | 'input' | 'gas'>,
): Message {
  const kind = 'CALL'
  return {
    kind,
    sender,
    address: to,
    codeAddress: to,
    value,
    input,
    gas,
    isStatic: false,
    depth: 0,
  }
}
