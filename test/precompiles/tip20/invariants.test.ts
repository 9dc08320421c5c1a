import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isRefusal, Panic } from '../../../precompiles/failures.js'
import { transferFeePostTx, transferFeePreTx } from '../../../precompiles/tip20/fee-transfers.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { feeManagerAddress, receivePolicyGuardAddress } from '../../../protocol/addresses.js'
import { type Address, maxUint256, zeroAddress } from '../../../protocol/bytes.js'
import { type Hardfork, hardforks } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { admin, memo, TokenHost, token, virtualAddress } from './token-host.js'

const users = [alice, bob, carol, admin]
const accounts = [
  ...users,
  virtualAddress,
  token,
  zeroAddress,
  feeManagerAddress,
  receivePolicyGuardAddress,
]

const user = fc.constantFrom(...users)
const anyone = fc.oneof(user, fc.constantFrom(...accounts))
const amount = fc.oneof(
  { weight: 9, arbitrary: fc.bigInt(0n, 400n) },
  { weight: 1, arbitrary: fc.constantFrom(5000n, 2n ** 128n, maxUint256) },
)

type Step = readonly [name: string, sender: Address, ...args: any[]]

const by = (sender: fc.Arbitrary<Address>, name: string, ...args: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(name), sender, ...args) as fc.Arbitrary<Step>

const issuer = fc.constant(admin)
const step = fc.oneof(
  by(user, 'transfer', anyone, amount),
  by(user, 'transferWithMemo', anyone, amount, fc.constant(memo)),
  by(issuer, 'transferFrom', user, anyone, amount),
  by(issuer, 'mint', anyone, amount),
  by(issuer, 'burn', amount),
  by(issuer, 'burnBlocked', user, amount),
  by(issuer, 'burnAt', anyone, amount),
  by(user, 'setRewardRecipient', anyone),
  by(user, 'distributeReward', amount),
  by(user, 'claimRewards'),
  by(user, 'payFee', amount),
  by(user, 'getBlacklisted'),
  by(user, 'refuseSenders'),
  by(issuer, 'nextFork'),
)

/** Returns whether the step was a token operation that went through. */
function perform(host: TokenHost, [name, sender, ...args]: Step): boolean {
  if (name === 'payFee') return payFee(host, sender, args[0])
  if (name === 'getBlacklisted') host.blacklist(sender)
  else if (name === 'refuseSenders') host.refuseAllSenders(sender)
  else if (name === 'nextFork')
    host.hardfork = hardforks[hardforks.indexOf(host.hardfork) + 1] ?? host.hardfork
  else return host.send(sender, name, ...args).status === 'success'
  return false
}

function payFee(host: TokenHost, payer: Address, most: bigint): boolean {
  try {
    host.run((context) => {
      transferFeePreTx(context, token, payer, most)
      transferFeePostTx(context, token, payer, most / 3n, most - most / 3n)
    })
    return true
  } catch (error) {
    if (isRefusal(error) || error instanceof Panic) return false
    throw error
  }
}

function fundedHost(hardfork: Hardfork): TokenHost {
  const host = new TokenHost(hardfork)
  host.registerMaster(carol)
  for (const holder of users) {
    host.arrange(admin, 'mint', holder, 1000n)
    host.arrange(holder, 'approve', admin, maxUint256)
  }
  host.arrange(alice, 'setRewardRecipient', alice)
  return host
}

function totals(host: TokenHost) {
  return host.run((context) => {
    const { balances, userRewardInfo, totalSupply, optedInSupply } = tokenStorage(context, token)
    const sum = (holders: Address[]) =>
      holders.reduce((total, holder) => total + balances.at(holder).read(), 0n)
    const isOptedIn = (holder: Address) =>
      userRewardInfo.at(holder).rewardRecipient.read() !== zeroAddress
    return {
      supply: totalSupply.read(),
      held: sum(accounts),
      optedInSupply: optedInSupply.read(),
      heldOptedIn: sum(users.filter(isOptedIn)),
    }
  })
}

test('supply equals the sum of balances, on every fork and across their activations', () => {
  const succeeded = new Set<string>()
  const history = fc.array(step, { minLength: 30, maxLength: 30 })

  for (const [index, hardfork] of hardforks.entries()) {
    const holds = fc.property(history, (steps) => {
      const host = fundedHost(hardfork)
      for (const next of steps) {
        if (perform(host, next)) succeeded.add(next[0])
        const { supply, held, optedInSupply, heldOptedIn } = totals(host)
        expect(held).toBe(supply)
        if (!rulesAt(host.hardfork).freezesRewards) expect(heldOptedIn).toBe(optedInSupply)
      }
    })
    fc.assert(holds, { seed: 20 + index, numRuns: 4 })
  }

  // A history of nothing but reverts would keep any invariant.
  expect(succeeded.size).toBe(11)
})
