import { expect, test, vi } from 'vitest'
import { Journal } from '../../state/journal.js'
import { StateOverlay } from '../../state/overlay.js'
import { absent, contract, contractAccount, contractCode, smallState } from './small-state.js'

function transact(overlay: StateOverlay, body: (journal: Journal) => unknown) {
  const journal = new Journal(overlay)
  body(journal)
  overlay.apply(journal.changes())
}

const storing = (key: bigint, value: bigint) => (journal: Journal) =>
  journal.setSlot(contract, journal.slot(contract, key), value)

function emptyContract(journal: Journal) {
  journal.setNonce(contract, 0n)
  journal.setBalance(contract, 0n)
  journal.setCode(contract, new Uint8Array())
}

test('reads fall through to the base, each slot once', () => {
  const storage = vi.fn(smallState.storage)
  const overlay = new StateOverlay({ ...smallState, storage })

  expect([overlay.account(contract), overlay.code(contract)]).toEqual([
    contractAccount,
    contractCode,
  ])
  expect([overlay.storage(contract, 1n), overlay.storage(contract, 1n)]).toEqual([5n, 5n])
  expect(storage).toHaveBeenCalledTimes(1)
  expect(overlay.changes().size).toBe(0)
})

test('a transaction starts from the values that the one before left', () => {
  const overlay = new StateOverlay(smallState)
  transact(overlay, storing(1n, 6n))

  expect(new Journal(overlay).slot(contract, 1n).original).toBe(6n)
})

test('the net change spans all transactions and leaves out what was put back', () => {
  const overlay = new StateOverlay(smallState)
  for (const body of [storing(1n, 6n), storing(2n, 1n), storing(1n, 7n), storing(2n, 0n)])
    transact(overlay, body)

  expect(overlay.changes().get(contract)?.storage).toEqual(
    new Map([[1n, { before: 5n, after: 7n }]]),
  )
  transact(overlay, storing(1n, 5n))
  expect(overlay.changes().size).toBe(0)
})

test('new code survives later changes to its account', () => {
  const overlay = new StateOverlay(smallState)
  transact(overlay, (journal) => journal.setCode(absent, contractCode))
  transact(overlay, (journal) => journal.setNonce(absent, 3n))

  expect(overlay.code(absent)).toEqual(contractCode)
  expect(overlay.changes().get(absent)).toMatchObject({
    before: undefined,
    after: { nonce: 3n },
    code: contractCode,
  })
})

test('an account that is removed and made again has lost its storage and code', () => {
  const overlay = new StateOverlay(smallState)
  transact(overlay, emptyContract)

  expect([overlay.account(contract), overlay.hasStorage(contract)]).toEqual([undefined, false])
  transact(overlay, (journal) => [journal.setNonce(contract, 1n), storing(2n, 9n)(journal)])

  expect([overlay.storage(contract, 1n), overlay.code(contract).length]).toEqual([0n, 0])
  expect(overlay.hasStorage(contract)).toBe(true)
  expect(overlay.changes().get(contract)).toMatchObject({
    before: contractAccount,
    storageWiped: true,
    storage: new Map([[2n, { before: 0n, after: 9n }]]),
  })
})

test('an account that comes and goes is no change', () => {
  const overlay = new StateOverlay(smallState)
  transact(overlay, (journal) => journal.setBalance(absent, 1n))
  transact(overlay, (journal) => journal.setBalance(absent, 0n))

  expect(overlay.changes().size).toBe(0)
})

test('an overlay on an overlay reaches it only when applied', () => {
  const block = new StateOverlay(smallState)
  const attempt = new StateOverlay(block)
  transact(attempt, storing(1n, 6n))

  expect(block.storage(contract, 1n)).toBe(5n)
  block.apply(attempt.changes())
  expect(block.storage(contract, 1n)).toBe(6n)
})
