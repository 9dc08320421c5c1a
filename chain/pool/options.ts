import type { BlockEnvironment } from '../../protocol/block-environment.js'
import type { Address } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { StateReader } from '../../state/reader.js'
import type { TransactionOrigin } from './entry.js'

/** What a check sees of the chain, and of how the transaction would pay. */
export interface CheckContext {
  readonly state: StateReader
  /** The next block. */
  readonly block: BlockEnvironment
  readonly origin: TransactionOrigin
  readonly feePayer: Address
  readonly feeToken: Address
  /** The payer's balance of the fee token. */
  readonly feeBalance: bigint
  /** Gas limit times fee cap, in units of the fee token. */
  readonly maxFee: bigint
}

/** Runs after the node's own checks. Returns why it refuses the transaction, or nothing. */
export type AdmissionCheck = (
  signed: SignedTransaction,
  context: CheckContext,
) => string | undefined

/** The node's defaults. Counts and bytes hold for the protocol-nonce pool and the 2D pool each. */
const defaultLimits = {
  maxPending: 50_000,
  maxQueued: 50_000,
  maxPendingBytes: 100 * 1024 * 1024,
  maxQueuedBytes: 100 * 1024 * 1024,
  maxPerSender: 150_000,
  maxTransactionBytes: 128 * 1024,
  maxAuthorizations: 16,
  maxValidAfterSeconds: 120,
  maxQueuedSeconds: 120,
  staleSweepSeconds: 30 * 60,
  priceBumpPercent: 10,
  maxFates: 10_000,
}

export type PoolLimits = Readonly<typeof defaultLimits>

export interface PoolOptions extends Partial<PoolLimits> {
  readonly checks?: readonly AdmissionCheck[] | undefined
}

export interface PoolSettings extends PoolLimits {
  readonly checks: readonly AdmissionCheck[]
}

export function settingsOf({ checks = [], ...limits }: PoolOptions): PoolSettings {
  if (!Array.isArray(checks) || checks.some((check) => typeof check !== 'function')) {
    throw new InputError('pool option checks must be a list of functions')
  }
  const settings = { ...defaultLimits, checks: [...checks] }
  for (const [name, value] of Object.entries(limits)) {
    if (!Object.hasOwn(defaultLimits, name)) throw new InputError(`unknown pool option ${name}`)
    if (value === undefined) continue
    const isLifted = value === Number.POSITIVE_INFINITY && name !== 'priceBumpPercent'
    if (!isLifted && !(Number.isSafeInteger(value) && value >= 0)) {
      throw new InputError(`pool option ${name} must be a whole number from 0 up, not ${value}`)
    }
    settings[name as keyof PoolLimits] = value
  }
  return settings
}
