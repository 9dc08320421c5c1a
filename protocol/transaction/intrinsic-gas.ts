import { wordCount } from '../math.js'
import type { AccessList, Call } from './transaction.js'

export interface IntrinsicGasPrices {
  readonly base: bigint
  readonly calldataToken: bigint
  /** Zero before EIP-7623. */
  readonly floorToken: bigint
  readonly create: bigint
  readonly initCodeWord: bigint
  readonly accessListAddress: bigint
  readonly accessListStorageKey: bigint
  readonly authorization: bigint
}

/** Ethereum's prices since Prague. */
export const ethereumIntrinsicGasPrices: IntrinsicGasPrices = {
  base: 21_000n,
  calldataToken: 4n,
  floorToken: 10n,
  create: 32_000n,
  initCodeWord: 2n,
  accessListAddress: 2_400n,
  accessListStorageKey: 1_900n,
  authorization: 25_000n,
}

export interface IntrinsicGas {
  /** Charged before execution. */
  readonly initial: bigint
  /** The least that the transaction is charged in all. */
  readonly floor: bigint
}

/** A zero byte is one token and any other byte four (EIP-7623). */
export function calldataTokens(data: Uint8Array): bigint {
  let tokens = 0
  for (let index = 0; index < data.length; index++) tokens += data[index] === 0 ? 1 : 4
  return BigInt(tokens)
}

/** The part of intrinsic gas that Ethereum defines, summed over the calls. */
export function intrinsicGas(
  prices: IntrinsicGasPrices,
  calls: readonly Call[],
  accessList: AccessList,
  authorizationCount: number,
): IntrinsicGas {
  let tokens = 0n
  let initial = prices.base + BigInt(authorizationCount) * prices.authorization
  for (const { to, data } of calls) {
    tokens += calldataTokens(data)
    if (to === undefined) initial += prices.create + wordCount(data.length) * prices.initCodeWord
  }
  for (const { storageKeys } of accessList) {
    initial += prices.accessListAddress + BigInt(storageKeys.length) * prices.accessListStorageKey
  }
  return {
    initial: initial + tokens * prices.calldataToken,
    floor: prices.base + tokens * prices.floorToken,
  }
}
