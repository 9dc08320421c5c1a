import { describe, expect, test } from 'vitest'
import type { CallContext } from '../../precompiles/context.js'
import { Panic } from '../../precompiles/failures.js'
import {
  countMintedCredits,
  creditSettings,
  preserveCredits,
  setCreditBudget,
  setCreditMode,
  spendingCredits,
} from '../../precompiles/storage-credits/credits.js'
import { storageCredits } from '../../precompiles/storage-credits/precompile.js'
import { storageCreditsAddress } from '../../protocol/addresses.js'
import { maxUint64 } from '../../protocol/bytes.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { rulesAt } from '../../protocol/rules.js'
import { alice, PrecompileHost } from '../support/precompile-host.js'
import { probeAddress as owner, probe } from './probe.js'

/** A contract whose slot 0 is in use, with a balance of credits. */
function contract(credits: bigint, hardfork: Hardfork = 'T7') {
  const { call, host, setWord } = probe(hardfork)
  setWord(0n, 1n)
  setWord(BigInt(owner), credits, storageCreditsAddress)
  return { call, host, credits: () => host.state.storage(storageCreditsAddress, BigInt(owner)) }
}

const clear = (context: CallContext) => context.store(owner, 0n, 0n)
const fill = (context: CallContext, slot = 1n) => context.store(owner, slot, 1n)

const coldStore = 2_200n
const coldBalanceLoad = 2_100n
const firstChange = 2_800n
const newSlot = 5_000n
const credit = 245_000n
const setMode = 200n

describe('clearing a slot', () => {
  test.each([
    { hardfork: 'T6', gasUsed: coldStore + firstChange, refund: 4_800n, after: 0n },
    {
      hardfork: 'T7',
      gasUsed: coldStore + firstChange + coldBalanceLoad + firstChange,
      refund: 0n,
      after: 1n,
    },
  ] as const)('$hardfork: earns $after credits and $refund gas', ({ hardfork, after, ...cost }) => {
    const { call, credits } = contract(0n, hardfork)

    expect(call(clear)).toMatchObject(cost)
    expect(credits()).toBe(after)
  })

  test.each<[string, (context: CallContext) => unknown]>([
    [
      'that the fee refund will refill',
      (context) => context.environment.feeSlots.push({ address: owner, slot: 0n }),
    ],
    ['while minting is off', (context) => Object.assign(context, { mintsCredits: false })],
  ])('%s pays for the balance and earns nothing', (_, prepare) => {
    const { call, credits } = contract(0n)

    const { gasUsed } = call((context) => [prepare(context), clear(context)])

    expect([gasUsed, credits()]).toEqual([coldStore + firstChange + coldBalanceLoad, 0n])
  })

  test('cannot raise the balance past 64 bits', () => {
    const { call, credits } = contract(maxUint64)

    expect(call(clear).gasUsed).toBe(coldStore + firstChange + coldBalanceLoad)
    expect(credits()).toBe(maxUint64)
  })
})

describe('filling a slot', () => {
  const base = setMode + coldStore + newSlot + coldBalanceLoad

  test.each([
    { mode: 0, before: 0n, gasUsed: base + credit, refund: 0n, after: 0n },
    { mode: 0, before: 2n, gasUsed: base + credit, refund: credit, after: 1n },
    { mode: 1, before: 2n, gasUsed: base + credit, refund: 0n, after: 2n },
    { mode: 2, before: 2n, gasUsed: base + firstChange, refund: 0n, after: 1n },
    { mode: 2, before: 0n, gasUsed: base + credit, refund: 0n, after: 0n },
  ])('in mode $mode with $before credits leaves $after', ({ mode, before, after, ...cost }) => {
    const { call, credits } = contract(before)

    expect(call((context) => [setCreditMode(context, owner, mode), fill(context)])).toMatchObject(
      cost,
    )
    expect(credits()).toBe(after)
  })

  test('is refunded from a credit that is earned later in the transaction', () => {
    const { call, credits } = contract(0n)

    const { refund } = call((context) => [fill(context), fill(context, 2n), clear(context)])

    expect([refund, credits()]).toEqual([credit, 0n])
  })

  test('spends no more than the budget', () => {
    const { call, credits } = contract(5n)

    const { refund } = call((context) => {
      setCreditBudget(context, owner, 2n)
      for (const slot of [1n, 2n, 3n]) fill(context, slot)
    })

    expect([refund, credits()]).toEqual([0n, 3n])
  })
})

describe('credits that a precompile holds for its users', () => {
  test('a step spends up to its budget, and the rest is preserved afterwards', () => {
    const { call, credits } = contract(5n)

    call((context) => {
      expect(spendingCredits(context, owner, 1n, () => [fill(context), fill(context, 2n)])).toBe(
        -1n,
      )
      fill(context, 3n)
    })

    expect(credits()).toBe(4n)
  })

  test('a step that reverts still closes its budget', () => {
    contract(5n).call((context) => {
      const fail = () => {
        throw new Panic('overflow')
      }

      expect(() => spendingCredits(context, owner, 3n, fail)).toThrow(Panic)
      expect(creditSettings(context, owner)).toMatchObject({ mode: 1, budget: 0n })
    })
  })

  test.each([
    { hardfork: 'T6', minted: 0n, ownGas: 0n },
    { hardfork: 'T7', minted: 1n, ownGas: setMode + coldBalanceLoad + 100n + firstChange + 100n },
  ] as const)('$hardfork: clearing a slot counts $minted', ({ hardfork, minted, ownGas }) => {
    const { gasUsed } = contract(0n, hardfork).call((context) => {
      preserveCredits(context, owner)
      expect(countMintedCredits(context, owner, () => clear(context))).toBe(minted)
    })

    expect(gasUsed).toBe(coldStore + firstChange + ownGas)
  })
})

describe('the precompile', () => {
  test('exists from T7', () => {
    expect(storageCredits.isActive(rulesAt('T6'))).toBe(false)
    expect(storageCredits.isActive(rulesAt('T7'))).toBe(true)
  })

  test('reports the balance', () => {
    expect(contract(3n).host.call(storageCredits, 'balanceOf', [owner]).result).toBe(3n)
  })

  test.each([
    { name: 'setMode', argument: 1, word: 1n },
    { name: 'setMode', argument: 2, word: (maxUint64 << 64n) | 2n },
    { name: 'setBudget', argument: 7n, word: (7n << 64n) | 2n },
  ])("$name($argument) sets the caller's word for one transaction", ({ name, argument, word }) => {
    const host = new PrecompileHost('T7')

    host.call(storageCredits, name, [argument])

    expect(host.steps.at(-1)).toMatchObject({
      kind: 'transientStore',
      slot: BigInt(alice),
      value: word,
    })
    expect(host.call(storageCredits, 'modeOf', [alice]).result).toBe(0)
  })

  test('reports the mode and the budget', () => {
    const host = new PrecompileHost('T7')
    const prepare = (context: CallContext) => setCreditBudget(context, alice, 7n)

    expect(host.call(storageCredits, 'modeOf', [alice], { prepare }).result).toBe(2)
    expect(host.call(storageCredits, 'budgetOf', [alice], { prepare }).result).toBe(7n)
  })

  test.each([
    { hardfork: 'T10', error: 'InvalidMode' },
    { hardfork: 'T11', error: '0x' },
  ] as const)('$hardfork: an unknown mode reverts with $error', ({ hardfork, error }) => {
    expect(new PrecompileHost(hardfork).call(storageCredits, 'setMode', [3]).error).toBe(error)
  })
})
