import { describe, expect, test } from 'vitest'
import { zeroAddress } from '../../../protocol/bytes.js'
import { alice, bob } from '../../support/precompile-host.js'
import { admin, TokenHost, token, virtualAddress } from './token-host.js'

/** Alice, the only holder that opted in, has 100 of rewards settled and 50 more accrued. */
function withRewards() {
  const host = new TokenHost('T6')
  host.arrange(alice, 'setRewardRecipient', alice)
  host.arrange(admin, 'mint', admin, 200n)
  host.arrange(admin, 'distributeReward', 100n)
  host.arrange(alice, 'transfer', bob, 0n)
  host.arrange(admin, 'distributeReward', 50n)
  return host
}

describe('rewards', () => {
  test.each([
    { hardfork: 'T2', error: undefined },
    { hardfork: 'T3', error: 'InvalidRecipient' },
  ] as const)('directed to a virtual address give $error at $hardfork', ({ hardfork, error }) => {
    expect(new TokenHost(hardfork).send(alice, 'setRewardRecipient', virtualAddress).error).toBe(
      error,
    )
  })

  test.each([
    { hardfork: 'T6', pool: 160n, optedIn: 0n },
    { hardfork: 'T7', pool: 150n, optedIn: 1000n },
  ] as const)(
    'after a distribution and an opt-out the pool holds $pool at $hardfork',
    ({ hardfork, pool, optedIn }) => {
      const host = withRewards()
      host.hardfork = hardfork
      host.arrange(admin, 'distributeReward', 10n)
      host.arrange(alice, 'setRewardRecipient', zeroAddress)

      expect(host.balances(token)).toEqual([pool])
      expect(host.view('optedInSupply')).toBe(optedIn)
    },
  )

  test.each([
    { hardfork: 'T7', paid: 150n, optedIn: 1150n },
    { hardfork: 'T8', paid: 100n, optedIn: 1000n },
  ] as const)('a claim pays $paid at $hardfork', ({ hardfork, paid, optedIn }) => {
    const host = withRewards()
    host.hardfork = hardfork

    expect(host.view('getPendingRewards', alice)).toBe(paid)
    expect(host.send(alice, 'claimRewards').result).toBe(paid)
    expect(host.balances(alice, token)).toEqual([1000n + paid, 150n - paid])
    expect(host.view('optedInSupply')).toBe(optedIn)
  })
})
