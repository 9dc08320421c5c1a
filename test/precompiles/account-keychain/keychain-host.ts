import { type Address, concat, type Hex, keccak256, pad, parseEventLogs, toHex } from 'viem'
import {
  setTransactionKey,
  setTransactionOrigin,
} from '../../../precompiles/account-keychain/keys.js'
import { accountKeychain } from '../../../precompiles/account-keychain/precompile.js'
import type { CallContext } from '../../../precompiles/context.js'
import { Revert } from '../../../precompiles/failures.js'
import { accountKeychainAddress, pathUsdAddress } from '../../../protocol/addresses.js'
import { zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'

export const now = 1_700_000_000n
export const key: Address = `0x${'11'.repeat(20)}`
export const otherKey: Address = `0x${'22'.repeat(20)}`
export const token = pathUsdAddress
export const witness: Hex = `0x${'77'.repeat(32)}`

/** Slots by Solidity's rule, worked out apart from the layout under test. */
export const entry = (parent: bigint, entryKey: Hex) =>
  BigInt(keccak256(concat([pad(entryKey), toHex(parent, { size: 32 })])))
export const keyHash = keccak256(concat([alice, key]))
export const limitSlot = entry(entry(1n, keyHash), token)

export const restrictions = (overrides = {}) => ({
  expiry: now + 1_000n,
  enforceLimits: false,
  limits: [] as unknown[],
  allowAnyCalls: true,
  allowedCalls: [] as unknown[],
  ...overrides,
})

export const limitedTo = (amount: bigint, period = 0n) => ({
  enforceLimits: true,
  limits: [{ token, amount, period }],
})

export const eventsOf = (logs: readonly { topics: readonly Hex[]; data: Uint8Array }[]) =>
  parseEventLogs({
    abi: accountKeychain.abi,
    logs: logs.map(({ topics, data }) => ({ topics, data: toHex(data) })) as never,
  }).map(({ eventName }) => eventName)

interface Signers {
  sender?: Address
  origin?: Address
  signedBy?: Address
  isStatic?: boolean
  gas?: bigint
}

/** Alice's keychain, in transactions that she sends with her root key unless told otherwise. */
export class KeychainHost extends PrecompileHost {
  constructor(hardfork: Hardfork) {
    super(hardfork, [accountKeychainAddress, token])
  }

  send(functionName: string, args: unknown[], signers: Signers = {}) {
    const { origin = alice, signedBy = zeroAddress, ...options } = signers
    return this.call(accountKeychain, functionName, args, {
      ...options,
      prepare(context) {
        setTransactionOrigin(context, origin)
        setTransactionKey(context, signedBy)
      },
    })
  }

  /** Uses whichever form of `authorizeKey` the fork takes. */
  authorize(overrides = {}, signers: Signers = {}) {
    const config = restrictions(overrides)
    const args = rulesAt(this.hardfork).hasKeyRestrictions
      ? [config]
      : [config.expiry, config.enforceLimits, config.limits]
    return this.send('authorizeKey', [key, 0, ...args], signers)
  }

  /** Runs native code in a transaction that the access key signed. Returns its error's name. */
  asKey(body: (context: CallContext) => unknown) {
    try {
      this.run((context) => {
        setTransactionOrigin(context, alice)
        setTransactionKey(context, key)
        body(context)
      })
      return undefined
    } catch (error) {
      if (error instanceof Revert) return error.errorName
      throw error
    }
  }

  word(slot: bigint) {
    return this.state.storage(accountKeychainAddress, slot)
  }

  wait(seconds: bigint) {
    this.block = { ...this.block, timestamp: this.block.timestamp + seconds }
  }
}
