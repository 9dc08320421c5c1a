import { expect, onTestFinished, test } from 'vitest'
import { recordBlocks } from '../../../chain/fork/record.js'
import { startAnvil } from '../../support/anvil.js'
import { balanceOf, bob, forkOf, signed, transfer, word } from './chains.js'
import { startProxy } from './proxy.js'

const payment = (nonce: number) => signed(nonce, [transfer(bob, 5n)], { chainId: 31337n })

async function anvilOrigin() {
  const anvil = await startAnvil({ hardfork: 'T3' })
  onTestFinished(() => anvil.stop())
  const proxy = await startProxy(({ method, params }) => anvil.request(method, params))
  const pay = (nonce: number) => anvil.request('eth_sendRawTransactionSync', [payment(nonce)])
  return { anvil, proxy, pay }
}

test("a fork of anvil, whose headers are Ethereum's, gives anvil's receipt", async () => {
  const origin = await anvilOrigin()
  const first = await origin.pay(0)
  const fork = await forkOf(origin)
  const expected = await origin.pay(1)
  const receipt = await fork.rpc('eth_sendRawTransactionSync', payment(1))

  const essence = ({ status, gasUsed, logsBloom }: any) => ({ status, gasUsed, logsBloom })
  expect(essence(receipt)).toEqual(essence(expected))
  expect(fork.node.head.parentHash).toBe(first.blockHash)
  expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(10))
  const toBob = { fromBlock: '0x0', topics: [null, null, word(bob)] }
  expect(await fork.rpc('eth_getLogs', toBob)).toHaveLength(2)
  expect(fork.warnings).toEqual([expect.stringContaining('a slot that holds zero has no leaf')])
})

test("anvil's first block, which names the empty root, is not taken for an empty state", async () => {
  const fork = await forkOf(await anvilOrigin())
  await fork.send(payment(0))

  expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(5))
  expect(fork.warnings).toEqual([expect.stringContaining('has no state root')])
})

test("anvil's blocks are not recorded as if they were Tempo's", async () => {
  const origin = await anvilOrigin()
  await origin.pay(0)
  await expect(recordBlocks({ url: origin.proxy.url, from: 1n, to: 1n })).rejects.toThrow(
    "only Tempo's blocks",
  )
})
