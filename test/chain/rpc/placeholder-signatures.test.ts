import { encodeFunctionData, erc20Abi, keccak256, parseTransaction } from 'viem'
import { Transaction } from 'viem/tempo'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { createSimulator, type Simulator } from '../../../chain/index.js'

const from = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266'
const pathUsd = '0x20c0000000000000000000000000000000000000'
const transfer = {
  to: '0x20c0000000000000000000000000000000000001',
  data: encodeFunctionData({
    abi: erc20Abi,
    functionName: 'transfer',
    args: ['0x8c8d35429f74ec245f8ef2f4fd1e551cff97d650', 1_000_000n],
  }),
} as const

/** The default of the node's type for Tempo signatures. */
const tempoDefault = {
  r: '0x840cfc572845f5786e702984c2a582528cad4b49b2a10b9db1be7fca90058565',
  s: '0x25e7109ceb98168d95b09b18bbf6b685130e0562f233877d492b94eee0c5b6d1',
  yParity: 0,
} as const

let sim: Simulator
beforeEach(async () => {
  sim = await createSimulator({ hardfork: 'T10' })
})
afterEach(() => sim.close())

async function simulate(request: object) {
  const plan = {
    blockStateCalls: [{ calls: [{ from, ...request }] }],
    returnFullTransactions: true,
  }
  const [block] = await sim.request({ method: 'eth_simulateV1', params: [plan] })
  return { call: block.calls[0], transaction: block.transactions[0] }
}

describe('a simulated transaction', () => {
  // A real dev node gave both hashes: viem's suite has held each of them in a snapshot.
  test.each([
    ['0x0', '0x9f28dc5a4f517fd897be777b9d825503afc02f0d778e934c9560e4143d47ff2e'],
    ['0x1', '0x1cf44b23d9c272c374ae0e2539b96673f0bf2e07a17afc696e4e3a4e256b7cef'],
  ])("has the node's hash when the sender's nonce is %s", async (nonce, hash) => {
    await sim.request({ method: 'anvil_setNonce', params: [from, nonce] })

    const { call } = await simulate(transfer)

    expect(call.logs.map((log) => log.transactionHash)).toEqual([hash])
  })

  test("of Tempo's type is hashed with the node's default signature", async () => {
    const encoded = await Transaction.serialize(
      { chainId: 1337, gas: 50_000_000n, calls: [transfer], feeToken: pathUsd },
      tempoDefault,
    )

    const { transaction } = await simulate({ calls: [transfer], feeToken: pathUsd })

    expect(transaction.hash).toBe(keccak256(encoded))
  })

  test("of the legacy type runs as its sender, though its signature is the system's", async () => {
    const { call, transaction } = await simulate({ ...transfer, gasPrice: '0x0' })

    expect(transaction).toMatchObject({ type: '0x0', from, r: '0x0', s: '0x0' })
    expect(call.status).toBe('0x1')
    expect(BigInt(call.logs[0].topics[1])).toBe(BigInt(from))
  })
})

describe('a filled transaction', () => {
  const fill = (request: object) =>
    sim.request({ method: 'eth_fillTransaction', params: [{ from, ...request }] })

  test("of Ethereum's types has a signature of zeros", async () => {
    const { raw, tx } = await fill(transfer)

    expect(tx).toMatchObject({ type: '0x2', r: '0x0', s: '0x0', yParity: '0x0' })
    expect(parseTransaction(raw)).toMatchObject(transfer)
    // Three empty RLP strings.
    expect(raw).toMatch(/808080$/)
  })

  test("of Tempo's type has the node's default signature", async () => {
    const { raw } = await fill({ calls: [transfer] })

    expect(raw.slice(-130)).toBe(`${tempoDefault.r.slice(2)}${tempoDefault.s.slice(2)}1b`)
  })
})
