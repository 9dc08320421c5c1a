import { decodeEventLog, isAddress } from 'viem'
import {
  setTransactionKey,
  setTransactionOrigin,
} from '../../../precompiles/account-keychain/keys.js'
import { accountKeyHash, keychainLayout } from '../../../precompiles/account-keychain/layout.js'
import { addressRegistryLayout } from '../../../precompiles/address-registry/layout.js'
import type { CallContext } from '../../../precompiles/context.js'
import { receivePolicyGuard } from '../../../precompiles/receive-policy-guard/precompile.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { assignRole, roles } from '../../../precompiles/tip20/roles.js'
import { mint } from '../../../precompiles/tip20/supply.js'
import { tip20Factory } from '../../../precompiles/tip20-factory/precompile.js'
import { createReservedToken } from '../../../precompiles/tip20-factory/tokens.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import {
  accountKeychainAddress,
  addressRegistryAddress,
  pathUsdAddress,
  receivePolicyGuardAddress,
  tip20FactoryAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import {
  type Address,
  bytesToHex,
  type Hex,
  maxUint64,
  zeroAddress,
} from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import type { Log } from '../../../protocol/log.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'

export const token = pathUsdAddress
export const admin: Address = `0x${'ad'.repeat(20)}`
export const memo: Hex = `0x${'3e'.repeat(32)}`
/** Forwards to whomever `registerMaster` names. */
export const virtualAddress: Address = `0x12345678${'fd'.repeat(10)}000000000001`

const accessKey: Address = `0x${'4e'.repeat(20)}`

/** A chain with pathUSD, in which `admin` has every role and alice holds 1,000. */
export class TokenHost extends PrecompileHost {
  constructor(hardfork: Hardfork) {
    super(hardfork, [
      tip20FactoryAddress,
      tip403RegistryAddress,
      accountKeychainAddress,
      addressRegistryAddress,
      receivePolicyGuardAddress,
    ])
    this.run((context) => {
      createReservedToken(context, token, {
        name: 'pathUSD',
        symbol: 'pathUSD',
        currency: 'USD',
        quoteToken: zeroAddress,
        admin,
      })
      for (const role of Object.values(roles)) assignRole(context, token, admin, role)
      mint(context, token, admin, alice, 1000n)
    })
  }

  send(sender: Address, functionName: string, ...args: unknown[]) {
    return this.call(tip20, functionName, args, { sender })
  }

  /** A step of a test's setting, which must succeed. */
  arrange(sender: Address, functionName: string, ...args: unknown[]) {
    const { error, result } = this.send(sender, functionName, ...args)
    if (error) throw new Error(`${functionName} failed with ${error}`)
    return result
  }

  view(functionName: string, ...args: unknown[]) {
    return this.arrange(alice, functionName, ...args)
  }

  balances(...accounts: Address[]): bigint[] {
    return this.run((context) =>
      accounts.map((account) => tokenStorage(context, token).balances.at(account).read()),
    )
  }

  /** Puts the token under a new blacklist. */
  blacklist(...accounts: Address[]): void {
    const { result } = this.call(tip403Registry, 'createPolicyWithAccounts', [admin, 1, accounts])
    this.arrange(admin, 'changeTransferPolicyId', result)
  }

  /** Gives `receiver` a receive policy that takes any token but no sender. */
  refuseAllSenders(receiver: Address): void {
    this.call(tip403Registry, 'setReceivePolicy', [0n, 1n, receiver], { sender: receiver })
  }

  /** Skips the proof of work that a real registration needs. */
  registerMaster(master: Address): void {
    this.run((context) =>
      addressRegistryLayout
        .bind(context, addressRegistryAddress)
        .data.at('0x12345678')
        .masterAddress.write(master),
    )
  }

  /** Gives alice an access key that may spend `limit`. */
  limitedKey(limit: bigint) {
    const keychain = (context: CallContext) => keychainLayout.bind(context, accountKeychainAddress)
    const remaining = (context: CallContext) =>
      keychain(context).spendingLimits.at(accountKeyHash(alice, accessKey)).at(token).remaining
    this.run((context) => {
      keychain(context).keys.at(alice).at(accessKey).write({
        signatureType: 0,
        expiry: maxUint64,
        enforceLimits: true,
        isRevoked: false,
        isAdmin: false,
      })
      remaining(context).write(limit)
    })
    return {
      /** Makes the transaction one that the key signed. */
      sign(context: CallContext) {
        setTransactionOrigin(context, alice)
        setTransactionKey(context, accessKey)
      },
      remaining: () => this.run((context) => remaining(context).read()),
    }
  }
}

const eventAbi = [...tip20.abi, ...tip20Factory.abi, ...receivePolicyGuard.abi]

/** Each log as `{ EventName: fields }`, with addresses in lower case. */
export function eventsOf(logs: readonly Log[]): any[] {
  return logs.map(({ topics, data }) => {
    const { eventName, args }: any = decodeEventLog({
      abi: eventAbi,
      topics: topics as any,
      data: bytesToHex(data),
    })
    const fields = Object.entries<any>(args).map(([name, value]) => [
      name,
      typeof value === 'string' && isAddress(value) ? value.toLowerCase() : value,
    ])
    return { [eventName]: Object.fromEntries(fields) }
  })
}
