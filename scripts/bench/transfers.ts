import { encodeFunctionData, erc20Abi } from 'viem'
import { type DevAccount, devAccounts } from '../../chain/dev/accounts.js'
import { pathUsdAddress } from '../../protocol/addresses.js'
import {
  type Address,
  bigIntToBytes,
  bytesToHex,
  type Hex,
  hexToBytes,
} from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { signTransaction } from '../../protocol/transaction/sign.js'

export const hardfork = 'T3'
export const chainId = 1337n
export const token = pathUsdAddress
/** Ten times the base fee, which anvil raises after a full block. */
export const fees = { maxFeePerGas: 200_000_000_000n, maxPriorityFeePerGas: 0n }
const transfersPerBlock = 500

export interface Transfer {
  readonly raw: Hex
  readonly hash: Hex
  readonly recipient: Address
  readonly amount: bigint
}

/** An address that looks random, and is the same in every run. */
export function holder(index: number): Address {
  return bytesToHex(keccak256(bigIntToBytes(BigInt(index), 32)), 12)
}

/** A payment of type 0x76. Each index has its own nonce key and recipient. */
export function signTransfer(index: number): Transfer {
  const { privateKey } = devAccounts[index % devAccounts.length] as DevAccount
  const [recipient, amount] = [holder(index), BigInt(1 + index)]
  const args = [recipient, amount] as const
  const data = hexToBytes(encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args }))
  const { encoded, hash } = signTransaction(
    {
      type: 'tempo',
      chainId,
      ...fees,
      gasLimit: 700_000n,
      calls: [{ to: token, value: 0n, data }],
      nonceKey: BigInt(1 + index),
      nonce: 0n,
      feeToken: token,
      accessList: [],
      authorizationList: [],
    },
    privateKey,
  )
  return { raw: bytesToHex(encoded), hash, recipient, amount }
}

export function signTransfers(length: number, firstIndex = 0): Transfer[] {
  return Array.from({ length }, (_, offset) => signTransfer(firstIndex + offset))
}

export function inBlocks<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / transfersPerBlock) }, (_, block) =>
    items.slice(block * transfersPerBlock, (block + 1) * transfersPerBlock),
  )
}
