import { decodeEventLog } from 'viem'
import { expect } from 'vitest'
import { stablecoinDexInterface } from '../../../precompiles/stablecoin-dex/abi.js'
import { stablecoinDex } from '../../../precompiles/stablecoin-dex/precompile.js'
import { approve } from '../../../precompiles/tip20/allowances.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { writeTransferPolicyId } from '../../../precompiles/tip20/policy.js'
import { assignRole, roles } from '../../../precompiles/tip20/roles.js'
import { mint } from '../../../precompiles/tip20/supply.js'
import { createReservedToken } from '../../../precompiles/tip20-factory/tokens.js'
import { policyTypes } from '../../../precompiles/tip403/abi.js'
import { createPolicy } from '../../../precompiles/tip403/administration.js'
import {
  pathUsdAddress,
  stablecoinDexAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import { type Address, bytesToHex, maxUint256, zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

export const usd = pathUsdAddress
export const alpha: Address = '0x20c0000000000000000000000000000000000001'
export const beta: Address = '0x20c0000000000000000000000000000000000002'
/** Quoted in `alpha`, where the others are quoted in `usd`. */
export const gamma: Address = '0x20c0000000000000000000000000000000000003'
export const tokens = [usd, alpha, beta, gamma]

/** The smallest order. */
export const lot = 100_000_000n
export const funds = 1000n * lot

const admin: Address = `0x${'ad'.repeat(20)}`

/** Four tokens, and users who hold `funds` of each and have approved the DEX. */
export class Market {
  readonly host: PrecompileHost

  constructor(hardfork: Hardfork) {
    this.host = new PrecompileHost(hardfork, [stablecoinDexAddress, tip403RegistryAddress])
    this.host.run((context) => {
      for (const token of tokens) {
        const quoteToken = token === usd ? zeroAddress : token === gamma ? alpha : usd
        const definition = { name: 'Token', symbol: 'T', currency: 'USD', quoteToken, admin }
        createReservedToken(context, token, definition)
        assignRole(context, token, admin, roles.issuer)
        for (const user of [alice, bob, carol]) {
          mint(context, token, admin, user, funds)
          approve(context, token, user, stablecoinDexAddress, maxUint256)
        }
      }
    })
  }

  /** A call that may fail. `events` are the DEX's own logs. */
  attempt(sender: Address, name: string, args: unknown[], gas?: bigint) {
    const outcome = this.host.call(stablecoinDex, name, args, { sender, ...(gas && { gas }) })
    return {
      ...outcome,
      get events(): any[] {
        return outcome.logs
          .filter((log) => log.address === stablecoinDexAddress)
          .map(({ topics, data }) => {
            const { abi } = stablecoinDexInterface
            const event = decodeEventLog({ abi, topics: topics as any, data: bytesToHex(data) })
            return { name: event.eventName, ...event.args }
          })
      },
    }
  }

  /** A call that must succeed. */
  send(sender: Address, name: string, ...args: unknown[]) {
    const outcome = this.attempt(sender, name, args)
    expect(outcome.error, name).toBeUndefined()
    return outcome
  }

  view(name: string, ...args: unknown[]) {
    return this.send(alice, name, ...args).result
  }

  wallet(account: Address, token: Address): bigint {
    return this.host.run((context) => balanceOf(context, token, account))
  }

  pause(token: Address): void {
    this.host.run((context) => tokenStorage(context, token).paused.write(true))
  }

  blacklist(token: Address, account: Address): void {
    this.host.run((context) => {
      const policyId = createPolicy(context, admin, policyTypes.blacklist, [account])
      writeTransferPolicyId(context, token, policyId)
    })
  }

  /** How the last call reached one slot of the DEX. */
  accessesOf(slot: bigint): string[] {
    return this.host.steps
      .filter(
        (step) => 'slot' in step && step.address === stablecoinDexAddress && step.slot === slot,
      )
      .map((step) => step.kind)
  }

  word(slot: bigint): bigint {
    return this.host.state.storage(stablecoinDexAddress, slot)
  }
}
