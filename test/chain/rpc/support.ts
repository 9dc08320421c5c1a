import {
  createClient,
  encodeFunctionData,
  type Hex,
  publicActions,
  testActions,
  walletActions,
} from 'viem'
import { Abis, Account } from 'viem/tempo'
import { createSimulator, type SimulatorOptions } from '../../../chain/index.js'

export const pathUsd = '0x20c0000000000000000000000000000000000000'
export const alphaUsd = '0x20c0000000000000000000000000000000000001'
export const betaUsd = '0x20c0000000000000000000000000000000000002'
export const stranger = '0x00000000000000000000000000000000000b0b00'
export const transferTopic = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef'
export const maxUint256 = 2n ** 256n - 1n

export const word = (value: bigint | number | string): Hex =>
  `0x${BigInt(value).toString(16).padStart(64, '0')}`

export const keyOf = (seed: number): Hex => word(1000 + seed)

export const passkeyOf = (seed: number, options = {}) =>
  Account.fromHeadlessWebAuthn(keyOf(seed), {
    rpId: 'example.com',
    origin: 'https://example.com',
    ...options,
  })

export const tokenCall = (functionName: string, args: unknown[], to: Hex = pathUsd) => ({
  to,
  data: encodeFunctionData({ abi: Abis.tip20, functionName, args } as any),
})

export const transfer = (amount: bigint, recipient: Hex = stranger, token: Hex = pathUsd) =>
  tokenCall('transfer', [recipient, amount], token)

export function clientOf(chain: any, transport: any, account: any): any {
  return createClient({ chain, transport, account, pollingInterval: 10 })
    .extend(publicActions)
    .extend(walletActions)
    .extend(testActions({ mode: 'anvil' }) as any)
}

export const balanceOf = (client: any, account: Hex, address: Hex = pathUsd) =>
  client.readContract({ address, abi: Abis.tip20, functionName: 'balanceOf', args: [account] })

/** A chain with a client for its first account. `failure` gives the error object of a request. */
export async function start(options: SimulatorOptions = {}) {
  const sim = await createSimulator({ onWarning: () => {}, ...options })
  const rpc = (method: string, ...params: unknown[]): Promise<any> =>
    sim.request({ method, params })
  const failure = (method: string, ...params: unknown[]) =>
    rpc(method, ...params).then(
      (result) => ({ result }),
      (error) => error.toJSON(),
    )
  const from = sim.accounts[0].address.toLowerCase() as Hex
  const send = (request: object) => rpc('eth_sendTransactionSync', { from, ...request })
  const client = clientOf(sim.chain, sim.transport(), sim.accounts[0])
  return { sim, rpc, failure, from, send, client }
}
