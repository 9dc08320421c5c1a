import { encodeFunctionData, erc20Abi, type Hex } from 'viem'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { createSimulator, type Simulator } from '../../../chain/simulator.js'
import type { SimulatorOptions } from '../../../chain/simulator-options.js'
import { bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import { assemble } from '../../evm/bytecode.js'

export const pathUsd = '0x20c0000000000000000000000000000000000000'
export const alphaUsd = '0x20c0000000000000000000000000000000000001'
export const alice = devAccounts[0].address
export const bob = '0x0000000000000000000000000000000000000b0b'
export const contract = '0x000000000000000000000000000000000000c0de'
export const startTime = 1_800_000_000n

export function steppedSimulator(options: SimulatorOptions = {}) {
  return createSimulator({
    timestamp: startTime,
    clock: { stepMs: 1000 },
    onWarning() {},
    ...options,
  })
}

export function code(source: string): Hex {
  return bytesToHex(assemble(source))
}

export function transfer(amount: bigint, to: Hex = bob, token: Hex = alphaUsd) {
  const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [to, amount] })
  return { to: token, data }
}

/** A transaction of the first dev account: of Tempo's type, unless `fields` names another. */
export function signed(calls: { to?: Hex; data?: Hex }[], fields: object = {}) {
  const list = calls.map(({ to, data = '0x' }) => ({ to, value: 0n, data: hexToBytes(data) }))
  const { hash, encoded } = signTransaction(
    {
      type: 'tempo',
      chainId: 1337n,
      nonceKey: 0n,
      nonce: 0n,
      gasLimit: 2_000_000n,
      maxFeePerGas: 40_000_000_000n,
      maxPriorityFeePerGas: 0n,
      feeToken: pathUsd,
      accessList: [],
      authorizationList: [],
      calls: list,
      ...list[0],
      ...fields,
    } as any,
    devAccounts[0].privateKey,
  )
  return { hash, raw: bytesToHex(encoded) }
}

export function rpc(sim: Simulator, method: string, ...params: unknown[]): Promise<any> {
  return sim.request({ method, params })
}

export function send(sim: Simulator, ...parameters: Parameters<typeof signed>): Promise<Hex> {
  return rpc(sim, 'eth_sendRawTransaction', signed(...parameters).raw)
}
