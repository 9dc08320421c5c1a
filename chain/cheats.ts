import type { CallContext } from '../precompiles/context.js'
import { nonceLayout } from '../precompiles/nonce/layout.js'
import { tokenStorage } from '../precompiles/tip20/layout.js'
import { isDeployedToken } from '../precompiles/tip20/quote-token.js'
import { changeOptedInSupply, settleRewards } from '../precompiles/tip20/reward-accrual.js'
import { nonceManagerAddress } from '../protocol/addresses.js'
import { type Address, maxUint128 } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { isEmptyAccount } from '../state/reader.js'

/** A change to state that no transaction made. */
export type Cheat = (context: CallContext) => void

export function setStorage(address: Address, slot: bigint, value: bigint): Cheat {
  return (context) => {
    if (value !== 0n && isEmptyAccount(context.environment.journal.account(address))) {
      throw new InputError(
        `${address} is an empty account, which the protocol removes with its storage: give it code or a nonce first`,
      )
    }
    context.store(address, slot, value)
  }
}

export function setCode(address: Address, code: Uint8Array): Cheat {
  return (context) => context.setCode(address, code)
}

export function setNonce(address: Address, nonce: bigint, nonceKey = 0n): Cheat {
  return (context) => {
    if (nonceKey === 0n) context.environment.journal.setNonce(address, nonce)
    else nonceLayout.bind(context, nonceManagerAddress).nonces.at(address).at(nonceKey).write(nonce)
  }
}

/** Sets a token balance, and keeps the supply and the rewards in step with it. */
export function deal(token: Address, holder: Address, balance: bigint): Cheat {
  return (context) => {
    if (!isDeployedToken(context, token))
      throw new InputError(`there is no TIP-20 token at ${token}`)
    const { balances, totalSupply } = tokenStorage(context, token)
    const change = balance - balances.at(holder).read()
    const supply = totalSupply.read() + change
    if (supply > maxUint128) {
      throw new InputError(`a balance of ${balance} takes the supply of ${token} past 2^128 - 1`)
    }
    if (settleRewards(context, token, holder)) changeOptedInSupply(context, token, change)
    balances.at(holder).write(balance)
    totalSupply.write(supply)
  }
}
