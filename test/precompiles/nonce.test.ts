import { bytesToHex, toEventSelector, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { incrementNonce, useExpiringNonce } from '../../precompiles/nonce/nonces.js'
import { nonceManager } from '../../precompiles/nonce/precompile.js'
import { nonceManagerAddress } from '../../protocol/addresses.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { alice, bob, PrecompileHost } from '../support/precompile-host.js'
import { slotOf } from './storage/subject.js'

const word = (value: bigint) => toHex(value, { size: 32 })
const ringPointerSlot = 3n

function nonces(hardfork: Hardfork) {
  const host = new PrecompileHost(hardfork, [nonceManagerAddress])
  return {
    host,
    word: (slot: bigint) => host.state.storage(nonceManagerAddress, slot),
    setWord: (slot: bigint, value: bigint) =>
      host.run((context) => context.store(nonceManagerAddress, slot, value)),
    use: (hash: bigint, secondsAhead: bigint) =>
      host.run((context) =>
        useExpiringNonce(context, word(hash), host.block.timestamp + secondsAhead),
      ),
    wait(seconds: bigint) {
      host.block = { ...host.block, timestamp: host.block.timestamp + seconds }
    },
  }
}

describe('two-dimensional nonces', () => {
  test('each account and key counts alone, and each step is logged', () => {
    const { host } = nonces('T3')
    const logs = host.run((context) => {
      incrementNonce(context, alice, 5n)
      incrementNonce(context, alice, 5n)
      return context.environment.journal.logs
    })

    const read = (...args: unknown[]) => host.call(nonceManager, 'getNonce', args).result
    expect([read(alice, 5n), read(alice, 6n), read(bob, 5n)]).toEqual([2n, 0n, 0n])
    expect(logs.map((log) => bytesToHex(log.data))).toEqual([word(1n), word(2n)])
    expect(logs[0]?.topics).toEqual([
      toEventSelector('NonceIncremented(address,uint256,uint64)'),
      word(BigInt(alice)),
      word(5n),
    ])
  })

  test('key 0 is not kept here', () => {
    const { host } = nonces('T3')

    expect(host.call(nonceManager, 'getNonce', [alice, 0n]).error).toBe('ProtocolNonceNotSupported')
    expect(() => host.run((context) => incrementNonce(context, alice, 0n))).toThrow(
      'InvalidNonceKey',
    )
  })

  test('the last nonce cannot be passed', () => {
    const { host, setWord } = nonces('T3')
    setWord(slotOf(5n, slotOf(BigInt(alice), 0n)), 2n ** 64n - 1n)

    expect(() => host.run((context) => incrementNonce(context, alice, 5n))).toThrow('NonceOverflow')
  })
})

describe('expiring nonces', () => {
  test.each([
    { hardfork: 'T10', window: 30n },
    { hardfork: 'T11', window: 300n },
  ] as const)('$hardfork: expiry lies 1 to $window seconds ahead', ({ hardfork, window }) => {
    const { use, word, host } = nonces(hardfork)

    expect(() => use(1n, 0n)).toThrow('InvalidExpiringNonceExpiry')
    expect(() => use(1n, window + 1n)).toThrow('InvalidExpiringNonceExpiry')
    use(1n, 1n)
    use(2n, window)
    expect(word(slotOf(2n, 1n))).toBe(host.block.timestamp + window)
  })

  test('a hash is refused until it expires', () => {
    const { use, wait, word } = nonces('T3')
    use(7n, 10n)

    wait(9n)
    expect(() => use(7n, 10n)).toThrow('ExpiringNonceReplay')
    wait(1n)
    use(7n, 10n)
    expect([word(slotOf(0n, 2n)), word(slotOf(1n, 2n))]).toEqual([7n, 7n])
  })

  test.each([
    { hardfork: 'T10', position: 299_998n, next: 299_999n },
    { hardfork: 'T10', position: 299_999n, next: 0n },
    { hardfork: 'T11', position: 299_999n, next: 300_000n },
    { hardfork: 'T11', position: 2_999_999n, next: 0n },
  ] as const)(
    '$hardfork: the ring goes from $position to $next',
    ({ hardfork, position, next }) => {
      const { use, word, setWord } = nonces(hardfork)
      setWord(ringPointerSlot, position)

      use(7n, 10n)

      expect([word(slotOf(position, 2n)), word(ringPointerSlot)]).toEqual([7n, next])
    },
  )

  test('the oldest entry makes room only once it has expired, and is then forgotten', () => {
    const { use, wait, word, setWord } = nonces('T3')
    use(7n, 10n)
    setWord(ringPointerSlot, 0n)

    wait(9n)
    expect(() => use(8n, 10n)).toThrow('ExpiringNonceSetFull')
    wait(1n)
    use(8n, 10n)
    expect([word(slotOf(7n, 1n)), word(slotOf(0n, 2n))]).toEqual([0n, 8n])
  })
})
