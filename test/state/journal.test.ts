import fc from 'fast-check'
import { keccak256 } from 'viem'
import { describe, expect, test } from 'vitest'
import type { Address } from '../../protocol/bytes.js'
import { Journal } from '../../state/journal.js'
import {
  absent,
  contract,
  contractAccount,
  hollow,
  hollowAccount,
  smallState,
} from './small-state.js'

const addresses = [contract, hollow, absent]

function store(journal: Journal, address: Address, key: bigint, value: bigint) {
  journal.setSlot(address, journal.slot(address, key), value)
}

const edits: Record<string, (journal: Journal, address: Address, value: bigint) => unknown> = {
  nonce: (journal, address, value) => journal.setNonce(address, value),
  balance: (journal, address, value) => journal.setBalance(address, value),
  code: (journal, address, value) => journal.setCode(address, new Uint8Array(Number(value))),
  store: (journal, address, value) => store(journal, address, 1n, value),
  transient: (journal, address, value) => journal.setTransient(address, 1n, value),
  warm: (journal, address) => journal.warm(address),
  warmSlot: (journal, address) => journal.warmSlot(journal.slot(address, 1n)),
  touch: (journal, address) => journal.touch(address),
  create: (journal, address) => journal.markCreated(address),
  destroy: (journal, address) => journal.destroyIfCreated(address),
  log: (journal, address) => journal.log({ address, topics: [], data: new Uint8Array() }),
  refund: (journal, _address, value) => journal.addRefund(value - 1n),
}

function observe(journal: Journal) {
  const accounts = addresses.map((address) => ({
    account: journal.account(address),
    exists: journal.exists(address),
    code: journal.code(address),
    warm: journal.isWarm(address),
    slot: { ...journal.slot(address, 1n) },
    transient: journal.transient(address, 1n),
  }))
  return { accounts, logs: [...journal.logs], refund: journal.refund, changes: journal.changes() }
}

test('edits that were reverted leave no trace on what comes after', () => {
  const edit = fc.tuple(
    fc.constantFrom(...Object.keys(edits)),
    fc.constantFrom(...addresses),
    fc.bigInt(0n, 3n),
  )
  const frames = fc.array(fc.record({ steps: fc.array(edit), fails: fc.boolean() }))
  const property = fc.property(frames, (sequence) => {
    const [reverting, clean] = [new Journal(smallState), new Journal(smallState)]
    for (const { steps, fails } of sequence) {
      const checkpoint = reverting.checkpoint()
      for (const [name, address, value] of steps) {
        edits[name]?.(reverting, address, value)
        if (!fails) edits[name]?.(clean, address, value)
      }
      if (fails) reverting.revert(checkpoint)
    }
    expect(observe(reverting)).toEqual(observe(clean))
  })
  fc.assert(property, { seed: 1, numRuns: 150 })
})

test('reverting an outer frame undoes an inner one that succeeded', () => {
  const journal = new Journal(smallState)
  store(journal, contract, 1n, 6n)
  const outer = journal.checkpoint()
  store(journal, contract, 1n, 7n)
  journal.checkpoint()
  store(journal, contract, 1n, 8n)

  journal.revert(outer)

  expect(journal.slot(contract, 1n)).toEqual({ original: 5n, value: 6n, warm: false })
})

test('accounts and slots are cold once, and stay listed as accessed after a revert', () => {
  const journal = new Journal(smallState)
  const slot = journal.slot(contract, 1n)

  expect([journal.warm(absent), journal.warm(absent)]).toEqual([true, false])
  expect([journal.warmSlot(slot), journal.warmSlot(slot)]).toEqual([true, false])
  journal.revert(0)
  expect(Object.fromEntries(journal.accessed())).toEqual({ [contract]: [1n], [absent]: [] })
})

describe('the changes of a transaction', () => {
  function changesOf(body: (journal: Journal) => void) {
    const journal = new Journal(smallState)
    body(journal)
    return Object.fromEntries(journal.changes())
  }

  test('hold the old and new values', () => {
    const code = Uint8Array.of(0xef)
    const changes = changesOf((journal) => {
      journal.setCode(contract, code)
      journal.setNonce(contract, 2n)
      store(journal, contract, 1n, 0n)
      store(journal, contract, 2n, 0n)
    })

    expect(changes).toEqual({
      [contract]: {
        before: contractAccount,
        after: { nonce: 2n, balance: 10n, codeHash: keccak256(code) },
        code,
        storageWiped: false,
        storage: new Map([[1n, { before: 5n, after: 0n }]]),
      },
    })
  })

  test('leave out what was put back, only read, or transient', () => {
    const changes = changesOf((journal) => {
      store(journal, contract, 1n, 6n)
      store(journal, contract, 1n, 5n)
      journal.warm(hollow)
      journal.setTransient(contract, 1n, 9n)
    })

    expect(changes).toEqual({})
  })

  test('remove a touched empty account, and never create one (EIP-161)', () => {
    const changes = changesOf((journal) => {
      journal.touch(hollow)
      store(journal, absent, 1n, 1n)
    })

    expect(Object.keys(changes)).toEqual([hollow])
    expect(changes[hollow]).toMatchObject({ before: hollowAccount, after: undefined })
  })

  test('drop a destroyed account only if it is new (EIP-6780)', () => {
    const changes = changesOf((journal) => {
      journal.markCreated(absent)
      journal.setNonce(absent, 1n)
      journal.touch(contract)
      expect(journal.destroyIfCreated(absent)).toBe(true)
      expect(journal.destroyIfCreated(contract)).toBe(false)
    })

    expect(changes).toEqual({})
  })
})
