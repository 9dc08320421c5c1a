import { type Address, concat, type Hex, hexToBytes, pad } from 'viem'
import { describe, expect, test } from 'vitest'
import { checkCallScope } from '../../../precompiles/account-keychain/scopes.js'
import { zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { entry, KeychainHost, key, keyHash, token } from './keychain-host.js'

const transfer = '0xa9059cbb'
const approve = '0x095ea7b3'
const mint = '0x40c10f19'

const rule = (selector: Hex, ...recipients: Address[]) => ({ selector, recipients })
const scope = (target: Address, ...selectorRules: unknown[]) => ({ target, selectorRules })

function hostWithKey(hardfork: Hardfork) {
  const host = new KeychainHost(hardfork)
  host.authorize()
  return host
}

const check = (host: KeychainHost, to: Address | undefined, input: Hex) =>
  host.asKey((context) => checkCallScope(context, alice, key, to, hexToBytes(input)))

describe('checking a call', () => {
  const refused = 'CallNotAllowed'

  test.each([
    ['any input to an open target', bob, '0x', undefined],
    ['an unlisted target', carol, '0x', refused],
    ['an open selector', token, approve, undefined],
    ['part of a selector', token, '0x095ea7', refused],
    ['an unlisted selector', token, mint, refused],
    ['a listed recipient', token, concat([transfer, pad(bob)]), undefined],
    ['an unlisted recipient', token, concat([transfer, pad(carol)]), refused],
    [
      'a recipient with dirty padding',
      token,
      concat([transfer, pad(concat(['0x01', bob]))]),
      refused,
    ],
    ['a recipient cut short', token, concat([transfer, pad(bob, { size: 31 })]), refused],
  ] as const)('%s', (_name, to, input, error) => {
    const host = hostWithKey('T13')
    host.send('setAllowedCalls', [
      key,
      [scope(bob), scope(token, rule(transfer, bob), rule(approve))],
    ])

    expect(check(host, to, input)).toBe(error)
  })

  test.each([
    { hardfork: 'T2', error: undefined },
    { hardfork: 'T3', error: refused },
  ] as const)('$hardfork, a creation by an unscoped key: $error', ({ hardfork, error }) => {
    expect(check(hostWithKey(hardfork), undefined, '0x')).toBe(error)
  })

  test('removing the last target leaves a key that may call nothing', () => {
    const host = hostWithKey('T13')
    host.send('setAllowedCalls', [key, [scope(bob)]])

    host.send('removeAllowedCalls', [key, bob])

    expect(host.send('getAllowedCalls', [alice, key]).result).toEqual([true, []])
    expect(check(host, bob, '0x')).toBe(refused)
  })
})

describe('storing scopes', () => {
  test('replaces the rules of a given target and keeps the other targets', () => {
    const host = hostWithKey('T13')
    host.send('setAllowedCalls', [key, [scope(token, rule(transfer, bob)), scope(bob)]])

    host.send('setAllowedCalls', [key, [scope(token, rule(approve, carol))]])

    const [, scopes] = host.send('getAllowedCalls', [alice, key]).result
    expect(scopes.map(({ selectorRules }: any) => selectorRules)).toEqual([
      [{ selector: approve, recipients: [expect.stringMatching(new RegExp(carol, 'i'))] }],
      [],
    ])
    expect(check(host, token, concat([transfer, pad(bob)]))).toBe('CallNotAllowed')
  })

  test.each([
    { hardfork: 'T3', error: 'InvalidCallScope' },
    { hardfork: 'T4', error: undefined },
  ] as const)(
    '$hardfork, recipients for a token not yet created: $error',
    ({ hardfork, error }) => {
      const scopes = [scope('0x20c00000000000000000000000000000000000ff', rule(transfer, bob))]

      expect(hostWithKey(hardfork).send('setAllowedCalls', [key, scopes]).error).toBe(error)
    },
  )

  test.each([
    { hardfork: 'T3', paysForStores: true },
    { hardfork: 'T4', paysForStores: false },
  ] as const)('$hardfork, a bad second scope pays for the first: $paysForStores', (row) => {
    const host = hostWithKey(row.hardfork)

    const { error } = host.send('setAllowedCalls', [key, [scope(bob), scope(zeroAddress)]])

    expect(error).toBe('InvalidCallScope')
    expect(host.steps.some((step) => step.kind === 'store')).toBe(row.paysForStores)
  })

  test.each([
    { hardfork: 'T3', isTouched: true },
    { hardfork: 'T4', isTouched: false },
  ] as const)('$hardfork, an empty recipient set is touched: $isTouched', (row) => {
    const host = hostWithKey(row.hardfork)
    const targetSlot = entry(entry(2n, keyHash) + 3n, token)
    const recipientsSlot = entry(targetSlot + 2n, transfer)

    host.send('setAllowedCalls', [key, [scope(token, rule(transfer))]])

    expect(host.word(targetSlot)).toBe(1n)
    expect(host.steps.some((step) => 'slot' in step && step.slot === recipientsSlot)).toBe(
      row.isTouched,
    )
  })

  test.each([
    { hardfork: 'T4', error: undefined },
    { hardfork: 'T5', error: 'InvalidCallScope' },
  ] as const)('$hardfork, scopes beside allowAnyCalls: $error', ({ hardfork, error }) => {
    expect(new KeychainHost(hardfork).authorize({ allowedCalls: [scope(bob)] }).error).toBe(error)
  })
})

describe('the duplicate charge of T11', () => {
  const twoRules = [rule(transfer, bob, carol, alice), rule(approve)]

  test.each([
    ['valid scopes', [scope(token, ...twoRules), scope(bob)], 2 + 2 + 3, true],
    ['a repeated target', [scope(token, ...twoRules), scope(token), scope(bob)], 3, false],
    ['a zero target', [scope(zeroAddress, ...twoRules)], 1, false],
    ['a repeated selector', [scope(token, ...twoRules, rule(approve))], 1 + 3, false],
    ['recipients of another selector', [scope(token, rule(mint, bob))], 1 + 1, false],
    ['recipients outside a token', [scope(bob, rule(transfer, bob))], 1 + 1, false],
    ['a zero recipient', [scope(token, rule(transfer, bob, zeroAddress))], 1 + 1, false],
    ['a repeated recipient', [scope(token, rule(transfer, bob, bob, carol))], 1 + 1 + 3, false],
  ])('%s', (_name, scopes, items, isValid) => {
    const gasBeyondCalldata = (hardfork: Hardfork) => {
      const host = hostWithKey(hardfork)
      const { gasUsed, error } = host.send('setAllowedCalls', [key, scopes])
      expect(error).toBe(isValid ? undefined : 'InvalidCallScope')
      return gasUsed - host.steps[0]!.gas
    }

    expect(gasBeyondCalldata('T11') - gasBeyondCalldata('T10')).toBe(20n * BigInt(items))
  })
})
