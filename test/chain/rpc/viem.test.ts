import { createClient, custom, walletActions } from 'viem'
import { getBlockNumber, watchBlockNumber } from 'viem/actions'
import { Actions } from 'viem/tempo'
import { describe, expect, test, vi } from 'vitest'
import { createSimulator } from '../../../chain/index.js'
import { pathUsd, stranger, transfer } from './support.js'
import { viemScenarios } from './viem-scenarios.js'

describe('viem in process', () => {
  viemScenarios(async () => {
    const sim = await createSimulator()
    return { transport: sim.transport(), close: () => sim.close() }
  })
})

describe("the simulator's viem bindings", () => {
  test('make a typed client with no other set-up', async () => {
    const sim = await createSimulator({ hardfork: 'T12', chainId: 99 })
    const client = createClient({
      chain: sim.chain,
      transport: sim.transport(),
      account: sim.accounts[9],
    }).extend(walletActions)

    const payment = await Actions.token.transferSync(client, {
      token: pathUsd,
      to: stranger,
      amount: 1n,
    })
    const receipt = await client.sendTransactionSync({
      calls: [transfer(1n)],
      feePayer: sim.accounts[0],
    })

    expect(sim.chain).toMatchObject({ id: 99, hardfork: 't12' })
    expect(payment.from).toBe('0xa0Ee7A142d267C1f36714E4a8F75612F20a79720')
    expect(receipt.feePayer).toBe('0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266')
  })

  test('show a new block at once, without a cache or a poll', async () => {
    const sim = await createSimulator()
    const client = createClient({ chain: sim.chain, transport: sim.transport() })
    const onBlockNumber = vi.fn()
    const stop = watchBlockNumber(client, { onBlockNumber })
    expect(await getBlockNumber(client)).toBe(0n)

    await sim.mine()
    expect(onBlockNumber).toHaveBeenCalledExactlyOnceWith(1n, undefined)
    expect(await getBlockNumber(client)).toBe(1n)
    stop()
  })

  test('serve as a plain EIP-1193 provider', async () => {
    const sim = await createSimulator()
    await sim.mine({ blocks: 2 })

    expect(await getBlockNumber(createClient({ transport: custom(sim) }))).toBe(2n)
  })
})
