import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { createRuntime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import { RpcConnection } from '../../../chain/rpc/connection.js'
import type { SimulatorOptions } from '../../../chain/simulator-options.js'
import { bigIntToHex, bytesToHex, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import { type FaultyProxy, startProxy } from './proxy.js'

export const word = (value: bigint | number | string) => bigIntToHex(BigInt(value), 32)
const digits = (value: bigint | number | string) => word(value).slice(2)
export const alice = devAccounts[0].address
export const bob = '0xb0b0000000000000000000000000000000000b0b'

/** Stores its second word of input in the slot that the first names. */
export const store = {
  address: '0x5707000000000000000000000000000000000001',
  code: '0x6020356000355500',
} as const
/** Stores the hash of the block that its input names in slot 0. */
export const hashKeeper = {
  address: '0x5707000000000000000000000000000000000002',
  code: '0x6000354060005500',
} as const

export const transfer = (to: string, amount: bigint) => ({
  to: devTokens.pathUSD,
  data: `0xa9059cbb${digits(to)}${digits(amount)}`,
})
export const balanceOf = (holder: string) => ({
  to: devTokens.pathUSD,
  data: `0x70a08231${digits(holder)}`,
})
export const write = (slot: bigint, value: bigint) => ({
  to: store.address,
  data: `0x${digits(slot)}${digits(value)}`,
})
export const keepHash = (number: number) => ({ to: hashKeeper.address, data: word(number) })

/** A signed transaction from one of the dev accounts. */
export function signed(
  nonce: number,
  calls: { to: string; data: string }[],
  { sender = 0, ...fields }: any = {},
): Hex {
  const transaction = {
    type: 'tempo',
    chainId: 1337n,
    nonce: BigInt(nonce),
    nonceKey: 0n,
    gasLimit: 5_000_000n,
    maxFeePerGas: 30_000_000_000n,
    maxPriorityFeePerGas: 0n,
    accessList: [],
    authorizationList: [],
    calls: calls.map(({ to, data }) => ({ to, value: 0n, data: hexToBytes(data) })),
    ...fields,
  }
  return bytesToHex(signTransaction(transaction, devAccounts[sender]!.privateKey).encoded)
}

export async function startChain(options: SimulatorOptions = {}) {
  const warnings: string[] = []
  const runtime = await createRuntime({
    clock: { stepMs: 500 },
    onWarning: (message) => warnings.push(message),
    ...options,
  })
  onTestFinished(() => runtime.node.close())
  const connection = new RpcConnection(runtime)
  const rpc = (method: string, ...params: unknown[]): Promise<any> =>
    connection.request({ method, params })
  const send = (raw: Hex) => rpc('eth_sendRawTransaction', raw)
  return { runtime, node: runtime.node, warnings, rpc, send, connection }
}

/** A node with two contracts and, in blocks 2 and 3, a payment and some storage. */
export async function startOrigin(options: SimulatorOptions = {}) {
  const origin = await startChain(options)
  for (const { address, code } of [store, hashKeeper])
    await origin.rpc('anvil_setCode', address, code)
  await origin.rpc('evm_mine')
  const payment = await origin.send(signed(0, [transfer(bob, 100n)]))
  await origin.send(signed(1, [write(100n, 1n), write(200n, 2n)]))
  const proxy = await startProxy((call) => origin.connection.request(call))
  return { ...origin, proxy, payment }
}

export function forkOf({ proxy }: { proxy: FaultyProxy }, options: SimulatorOptions = {}) {
  return startChain({ forkUrl: proxy.url, forkCache: false, ...options })
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tempo-sim-fork-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
