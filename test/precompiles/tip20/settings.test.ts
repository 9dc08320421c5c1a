import { describe, expect, test } from 'vitest'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { alice, bob } from '../../support/precompile-host.js'
import { admin, eventsOf, TokenHost, token } from './token-host.js'

describe('the logo URI', () => {
  test('arrives with T5, empty, and is for the admin to set', () => {
    const host = new TokenHost('T4')
    expect(host.send(admin, 'logoURI').error).toBe('UnknownFunctionSelector')
    expect(host.send(admin, 'setLogoURI', 'ipfs://a').error).toBe('UnknownFunctionSelector')

    host.hardfork = 'T5'
    expect(host.view('logoURI')).toBe('')
    expect(host.send(alice, 'setLogoURI', 'not a uri').error).toBe('Unauthorized')
    expect(eventsOf(host.send(admin, 'setLogoURI', 'ipfs://a').logs)).toEqual([
      { LogoURIUpdated: { updater: admin, newLogoURI: 'ipfs://a' } },
    ])
  })

  test.each([
    { kind: 'no text', uri: '', error: undefined },
    { kind: 'an upper-case scheme', uri: 'HTTPS://example.com', error: undefined },
    { kind: 'a scheme alone', uri: 'http:', error: undefined },
    { kind: '256 bytes', uri: 'data:'.padEnd(256, 'x'), error: undefined },
    { kind: '257 bytes', uri: 'data:'.padEnd(257, 'x'), error: 'LogoURITooLong' },
    {
      kind: '257 bytes in 256 characters',
      uri: 'data:é'.padEnd(256, 'x'),
      error: 'LogoURITooLong',
    },
    { kind: '257 bytes and no scheme', uri: 'x'.repeat(257), error: 'LogoURITooLong' },
    { kind: 'another scheme', uri: 'ftp://example.com', error: 'InvalidLogoURI' },
    { kind: 'no colon', uri: 'https', error: 'InvalidLogoURI' },
    { kind: 'a leading line break', uri: '\nhttps://example.com', error: 'InvalidLogoURI' },
    { kind: 'a letter that only folds to ASCII', uri: 'httpſ://a', error: 'InvalidLogoURI' },
  ])('with $kind gives $error', ({ uri, error }) => {
    const host = new TokenHost('T5')
    host.arrange(admin, 'setLogoURI', 'ipfs://old')

    expect(host.send(admin, 'setLogoURI', uri).error).toBe(error)
    expect(host.view('logoURI')).toBe(error ? 'ipfs://old' : uri)
  })
})

describe('the transfer policy id', () => {
  const ownSlot = (host: TokenHost) =>
    host.run((context) => tokenStorage(context, token).transferPolicyId.read())

  test.each([
    { hardfork: 'T8', stored: 1n },
    { hardfork: 'T9', stored: 0n },
  ] as const)(
    'of a new token is 1, with $stored in its own slot at $hardfork',
    ({ hardfork, stored }) => {
      const host = new TokenHost(hardfork)

      expect(host.view('transferPolicyId')).toBe(1n)
      expect(ownSlot(host)).toBe(stored)
    },
  )

  test('of an older token holds at T9 until a change goes to the registry', () => {
    const host = new TokenHost('T8')
    host.blacklist(bob)
    host.hardfork = 'T9'
    expect(host.send(alice, 'transfer', bob, 1n).error).toBe('PolicyForbids')

    host.arrange(admin, 'changeTransferPolicyId', 1n)
    expect(host.send(alice, 'transfer', bob, 1n).result).toBe(true)
    expect(host.call(tip403Registry, 'tokenTransferPolicyId', [token]).result).toEqual([true, 1n])
    expect(ownSlot(host)).toBe(2n)
  })
})
