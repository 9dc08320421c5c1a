import { gasPerBlob } from '../blob-gas.js'
import { min } from '../math.js'
import type { Transaction } from './transaction.js'

export function maxFeePerGasOf(transaction: Transaction): bigint {
  return 'gasPrice' in transaction ? transaction.gasPrice : transaction.maxFeePerGas
}

/** A fixed gas price tips all that the base fee leaves of it. */
export function maxPriorityFeePerGasOf(transaction: Transaction): bigint {
  return 'gasPrice' in transaction ? transaction.gasPrice : transaction.maxPriorityFeePerGas
}

export function effectiveGasPrice(transaction: Transaction, baseFee: bigint): bigint {
  return min(maxFeePerGasOf(transaction), baseFee + maxPriorityFeePerGasOf(transaction))
}

/** What the price exceeds the base fee by. Undefined where the fee cap is below the base fee. */
export function effectiveTip(transaction: Transaction, baseFee: bigint): bigint | undefined {
  const tip = effectiveGasPrice(transaction, baseFee) - baseFee
  return tip < 0n ? undefined : tip
}

export function blobGasOf(transaction: Transaction): bigint {
  if (transaction.type !== 'eip4844') return 0n
  return BigInt(transaction.blobVersionedHashes.length) * gasPerBlob
}
