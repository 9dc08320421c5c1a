import { readdirSync, readFileSync } from 'node:fs'
import type { BlockEnvironment } from '../../../protocol/block-environment.js'
import { type Address, type Hex, zeroHash } from '../../../protocol/bytes.js'
import { emptyCodeHash, keccak256Hex } from '../../../protocol/hash.js'
import { mainnet } from '../../../protocol/networks.js'
import type { StateReader } from '../../../state/reader.js'
import { sharedPath } from '../../support/shared.js'

interface MinedCall {
  readonly to: Address
  readonly input: Hex
  readonly gas: number
  readonly gasUsed: number
  readonly reverted: boolean
  /** Whether the gas figures are the whole transaction's. */
  readonly topLevel: boolean
  readonly caller?: Address
  readonly static?: boolean
}

type Slots = Record<Hex, Hex>

/** A mainnet transaction, as the README beside the files describes it. */
export interface MinedCase {
  readonly chainId: number
  readonly number: number
  readonly timestamp: number
  readonly coinbase: Address
  readonly status: Hex
  readonly sender: Address
  readonly feePayer: Address
  readonly feeToken: Address
  readonly maxFee: Hex
  readonly actualFee: Hex
  readonly keyId: Address | ''
  readonly sigType: number
  readonly keyAuth?: any
  readonly nonceKey?: Hex | ''
  readonly expiringHash: Hex | ''
  readonly validBefore: number
  readonly openContext?: Hex
  readonly calls: readonly MinedCall[]
  readonly pre: Record<Address, { code: boolean; storage: Slots }>
  readonly post: Record<Address, Slots>
  readonly logs: readonly { address: Address; topics: Hex[]; data: Hex }[]
}

/** The T7 files hold trial calls, which the validator precompile's own tests run. */
export function minedCaseFiles(): string[] {
  const files = readdirSync(sharedPath('mainnet/calls'))
  return files.filter((file) => file.endsWith('.json') && !file.startsWith('t7_'))
}

export function readMinedCase(file: string): MinedCase {
  return JSON.parse(readFileSync(sharedPath('mainnet/calls', file), 'utf8'))
}

export function blockOf(mined: MinedCase, baseFeePerGas: bigint): BlockEnvironment {
  return {
    chainId: BigInt(mined.chainId),
    epochLength: mainnet.epochLength,
    number: BigInt(mined.number),
    timestamp: BigInt(mined.timestamp),
    timestampMillisPart: 0n,
    coinbase: mined.coinbase,
    gasLimit: 500_000_000n,
    baseFeePerGas,
    blobBaseFee: 1n,
    mixHash: zeroHash,
    blockHash: () => zeroHash,
  }
}

/**
 * Inferred, for no nonce is recorded: an account that `pre` leaves out did not exist, so its nonce
 * is 0, and any other has been used. The recorded gas plays no part in this.
 */
export function nonceOf(mined: MinedCase, address: Address): bigint {
  return address in mined.pre ? 1n : 0n
}

export function stateBefore(mined: MinedCase): StateReader {
  const code = (address: Address) => Uint8Array.from(mined.pre[address]?.code ? [0xef] : [])
  const slots = (address: Address) => Object.entries(mined.pre[address]?.storage ?? {})
  return {
    code,
    account(address) {
      const known = mined.pre[address]
      const codeHash = known?.code ? keccak256Hex(code(address)) : emptyCodeHash
      return known && { nonce: nonceOf(mined, address), balance: 0n, codeHash }
    },
    storage: (address, slot) =>
      BigInt(slots(address).find(([key]) => BigInt(key) === slot)?.[1] ?? 0),
    hasStorage: (address) => slots(address).some(([, value]) => BigInt(value) !== 0n),
  }
}
