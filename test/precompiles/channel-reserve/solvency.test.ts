import fc from 'fast-check'
import { expect, test } from 'vitest'
import { storageCredits } from '../../../precompiles/channel-reserve/credits.js'
import { getChannelState } from '../../../precompiles/channel-reserve/descriptor.js'
import { creditBalance } from '../../../precompiles/storage-credits/credits.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { channelReserveAddress } from '../../../protocol/addresses.js'
import { pathUsd, startingBalance } from '../fee-manager/stablecoin-host.js'
import { ChannelHost, payee, payer, type TestChannel } from './channel-host.js'

const actions = ['close', 'open', 'requestClose', 'settle', 'topUp', 'withdraw'] as const

const steps = fc.record({
  action: fc.constantFrom(...actions),
  channel: fc.nat(),
  amount: fc.integer({ min: 0, max: 1_200 }).map(BigInt),
  delay: fc.constantFrom(0n, 500n, 900n),
})

function act(host: ChannelHost, action: string, channel: TestChannel, amount: bigint) {
  if (action === 'settle' || action === 'close') return host[action](channel, amount)
  return host.send(payer, action, channel, ...(action === 'topUp' ? [amount] : []))
}

// Each history crosses from the first fork to the second half way.
test.each([
  ['T5', 'T7'],
  ['T11', 'T13'],
] as const)('%s to %s: the reserve holds exactly what is unsettled', (first, second) => {
  const succeeded = new Set<string>()

  const property = fc.property(fc.array(steps, { minLength: 20, maxLength: 20 }), (history) => {
    const host = new ChannelHost(first)
    const channels = [host.open(1_000n), host.open(1_000n)]
    const promised = new Map<TestChannel, bigint>()

    for (const [index, { action, amount, delay, ...step }] of history.entries()) {
      if (index === history.length / 2) host.hardfork = second
      host.wait(delay)
      const channel = channels[step.channel % channels.length] as TestChannel
      const opening = action === 'open' ? host.open(amount) : undefined
      if ((opening ?? act(host, action, channel, amount)).status === 'success') {
        succeeded.add(action)
        if (opening) channels.push(opening)
        if (action === 'settle' || action === 'close') promised.set(channel, amount)
      }

      host.run((context) => {
        const states = channels.map(({ id }) => getChannelState(context, id))
        const unsettled = states.reduce((sum, state) => sum + state.deposit - state.settled, 0n)
        const paid = [...promised.values()].reduce((sum, each) => sum + each, 0n)
        expect(balanceOf(context, pathUsd, channelReserveAddress)).toBe(unsettled)
        expect(balanceOf(context, pathUsd, payee)).toBe(startingBalance + paid)
        expect(balanceOf(context, pathUsd, payer)).toBe(startingBalance - paid - unsettled)

        const owed = storageCredits(context, payer)
        expect(creditBalance(context, channelReserveAddress)).toBe(owed > 0n ? owed - 1n : 0n)
      })
    }
  })
  fc.assert(property, { seed: 1034, numRuns: 15 })

  expect([...succeeded].sort()).toEqual(actions)
})
