import { toFunctionSelector } from 'viem'
import { expect, test } from 'vitest'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { tip403RegistryAddress } from '../../../protocol/addresses.js'
import { bob } from '../../support/precompile-host.js'
import { slotOf } from '../storage/subject.js'
import { admin, TokenHost, token } from '../tip20/token-host.js'

const undeployedToken = `${token.slice(0, -1)}1`

/** A token that was put under policy 2 before T9. */
function olderToken() {
  const host = new TokenHost('T8')
  host.blacklist(bob)
  host.hardfork = 'T9'
  return host
}

const policyIdOf = (host: TokenHost, address: string) =>
  host.call(tip403Registry, 'tokenTransferPolicyId', [address])
const migrate = (host: TokenHost, ...tokens: string[]) =>
  host.call(tip403Registry, 'migrateTransferPolicyIds', [tokens])

test('the registry knows the policy of a token from T9', () => {
  expect(policyIdOf(new TokenHost('T8'), token).error).toBe('UnknownFunctionSelector')
  expect(migrate(new TokenHost('T8'), token).error).toBe('UnknownFunctionSelector')
  expect(policyIdOf(new TokenHost('T9'), token).result).toEqual([true, 1n])
})

test("an older token's id is read from the token", () => {
  expect(policyIdOf(olderToken(), token).result).toEqual([false, 2n])
})

test.each([bob, undeployedToken])('%s is no token', (address) => {
  expect(policyIdOf(olderToken(), address).output).toBe(toFunctionSelector('InvalidToken()'))
})

test('a migration moves each id once, and passes over what is no token', () => {
  const host = olderToken()

  expect(migrate(host, bob, token, undeployedToken, token)).toMatchObject({ result: 1n, logs: [] })
  expect(host.state.storage(tip403RegistryAddress, slotOf(BigInt(token), 4n))).toBe(
    (1n << 64n) | 2n,
  )
  expect(host.run((context) => tokenStorage(context, token).transferPolicyId.read())).toBe(0n)
  expect(host.view('transferPolicyId')).toBe(2n)
})

test('a migration does not undo a later change, even to policy 0', () => {
  const host = olderToken()
  host.arrange(admin, 'changeTransferPolicyId', 0n)

  expect(migrate(host, token).result).toBe(0n)
  expect(policyIdOf(host, token).result).toEqual([true, 0n])
})
