import { expect, test } from 'vitest'
import { changedVector, changes, flip, pathUsd } from './changes.js'
import { loadVector, replayJson } from './vectors.js'

test.each(changes)('a changed $name is the difference', async ({ change, difference }) => {
  expect(await replayJson(changedVector(change))).toMatchObject({ status: 'failed', difference })
})

test('a slot that the block never touched is named from the addresses around it', async () => {
  // keccak256(0x976e…0aa9 . 9): the first sender's balance, here in a token that nobody used.
  const slot = '0xe5edfbb1a168440ed929bb6e6e846a69c257cb12652e468fc03b05a005956076'
  const token = pathUsd.replace(/0$/, '7')
  const { difference } = await replayJson(
    changedVector((json) => {
      json.blocks[1].expect.stateDiff[token] = { storage: { [slot]: '0x5' } }
      json.blocks[1].expect.stateDiff['0x976ea74026e726554db657fa54763abd0c3a0aa9'] = {}
    }),
  )
  expect(difference).toMatchObject({
    expectedDecoded: 'balances[0x976ea74026e726554db657fa54763abd0c3a0aa9] = 5',
    actual: 'unchanged',
  })
})

test('revert data is shown by name', async () => {
  const json = loadVector('validators/migration-ownerless.t3')
  const reverted = json.blocks
    .flatMap((block) => block.transactions)
    .find((each) => each.expect.output === '0x82b42900')
  reverted.expect.output = `0x4e487b71${'11'.padStart(64, '0')}`
  expect((await replayJson(json)).difference).toMatchObject({
    field: 'output',
    expectedDecoded: 'Panic(code: 17): arithmetic overflow or underflow',
    actualDecoded: 'Unauthorized()',
  })
})

test.each([
  { name: 'no expectation', expectation: undefined },
  { name: 'an outcome beside the rejection', expectation: { rejected: 'no', gasUsed: '0x1' } },
])('an invalid transaction with $name fails with its reason', async ({ expectation }) => {
  const json = changedVector(({ blocks: [{ transactions }] }) => {
    transactions.push({ raw: transactions[0].raw, expect: expectation })
  })
  expect((await replayJson(json)).difference).toMatchObject({
    transaction: 2,
    expected: 'included',
    actual: expect.stringContaining('NonceTooLow'),
  })
})

test('the hash of a rejected transaction is checked', async () => {
  const json = changedVector(({ blocks: [{ transactions }] }) => {
    const [{ raw, expect: first }] = transactions
    transactions.push({ raw, expect: { rejected: 'used nonce', hash: flip(first.hash) } })
  })
  expect((await replayJson(json)).difference).toMatchObject({ transaction: 2, field: 'hash' })
})
