import { expect, test } from 'vitest'
import { devTokens } from '../../chain/dev/genesis.js'
import { openJournal } from '../../evm/runner.js'
import { zeroHash } from '../../protocol/bytes.js'
import { alice, TestChain, tempo } from './test-chain.js'

test('senderCode lets a contract send', async () => {
  const accounts = { [alice.address]: { nonce: 1n, code: Uint8Array.of(0) } }
  const chain = new TestChain('T13', { accounts })

  expect(await chain.fate(tempo(), { waivers: { feeLiquidity: true } })).toBe('SenderHasCode')
  expect(await chain.fate(tempo(), { waivers: { senderCode: true } })).toBe('success')
})

test.each(['T3', 'T13'] as const)(
  'at %s feeLiquidity admits a fee that no pool can swap, and still takes it',
  (hardfork) => {
    const chain = new TestChain(hardfork)
    const header = chain.nextHeader()
    const protocol = chain.network.protocolAt(header.timestamp)
    const block = chain.network.environment({ header, blockHash: () => zeroHash })
    const signed = tempo({ feeToken: devTokens.BetaUSD })
    const admit = (waivers) => {
      const journal = openJournal(protocol, chain.state)
      protocol.admit({ journal, block, signed, waivers, tracer: undefined })
      return journal.changes()
    }

    expect(() => admit({ senderCode: true })).toThrow('insufficient liquidity')
    expect(admit({ feeLiquidity: true }).has(devTokens.BetaUSD)).toBe(true)
  },
)
