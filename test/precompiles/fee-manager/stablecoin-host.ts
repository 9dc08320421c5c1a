import type { Precompile } from '../../../precompiles/dispatch.js'
import { guardInterface } from '../../../precompiles/receive-policy-guard/abi.js'
import { tip20Interface } from '../../../precompiles/tip20/abi.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { initializeToken } from '../../../precompiles/tip20/initialize.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { policyTypes } from '../../../precompiles/tip403/abi.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import {
  addressRegistryAddress,
  channelReserveAddress,
  feeManagerAddress,
  pathUsdAddress,
  receivePolicyGuardAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

export const pathUsd = pathUsdAddress
/** Quoted in pathUSD. */
export const alphaUsd: Address = '0x20c0000000000000000000000000000000000001'
/** Quoted in alphaUSD, so its fees reach pathUSD in two hops. */
export const betaUsd: Address = '0x20c0000000000000000000000000000000000002'
export const euro: Address = '0x20c0000000000000000000000000000000000003'

/** What Alice, Bob and Carol each hold of each token at first. */
export const startingBalance = 1_000_000_000n

const admin: Address = `0x${'ad'.repeat(20)}`
const tokens = [
  { token: pathUsd, currency: 'USD', quoteToken: zeroAddress },
  { token: alphaUsd, currency: 'USD', quoteToken: pathUsd },
  { token: betaUsd, currency: 'USD', quoteToken: alphaUsd },
  { token: euro, currency: 'EUR', quoteToken: pathUsd },
]

const tokenErrors = [...tip20Interface.abi, ...guardInterface.abi].filter(
  ({ type }) => type === 'error',
)

/** Lets the host name the token errors that pass through `precompile`. */
export function withTokenErrors(precompile: Precompile): Precompile {
  return { ...precompile, abi: [...precompile.abi, ...tokenErrors] }
}

/** A host with four funded tokens, for the precompiles that hold tokens for others. */
export class StablecoinHost extends PrecompileHost {
  constructor(hardfork: Hardfork) {
    super(hardfork, [
      feeManagerAddress,
      channelReserveAddress,
      tip403RegistryAddress,
      addressRegistryAddress,
      receivePolicyGuardAddress,
    ])
    this.run((context) => {
      for (const { token, ...terms } of tokens) {
        initializeToken(context, token, admin, { name: 'Coin', symbol: 'COIN', admin, ...terms })
        const { balances, totalSupply } = tokenStorage(context, token)
        for (const holder of [alice, bob, carol]) balances.at(holder).write(startingBalance)
        totalSupply.write(3n * startingBalance)
      }
    })
  }

  balance(token: Address, account: Address): bigint {
    return this.run((context) => balanceOf(context, token, account))
  }

  /** Gives `token` a transfer policy that refuses `account` alone. */
  blacklist(token: Address, account: Address): void {
    const policy = this.#policyAgainst(account)
    this.#succeed(tip20, 'changeTransferPolicyId', [policy], admin, token)
  }

  /** Gives `receiver` a receive policy that refuses `sender` alone. */
  refuseSender(receiver: Address, sender: Address): void {
    const policy = this.#policyAgainst(sender)
    this.#succeed(tip403Registry, 'setReceivePolicy', [policy, 1n, zeroAddress], receiver)
  }

  #policyAgainst(account: Address): bigint {
    const args = [admin, policyTypes.blacklist, [account]]
    return this.#succeed(tip403Registry, 'createPolicyWithAccounts', args, admin)
  }

  #succeed(
    precompile: Precompile,
    name: string,
    args: unknown[],
    sender: Address,
    address = precompile.address,
  ) {
    const { error, result } = this.call(precompile, name, args, { sender, address })
    if (error) throw new Error(`${name} failed with ${error}`)
    return result
  }
}
