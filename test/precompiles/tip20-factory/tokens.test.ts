import { encodeAbiParameters, keccak256, toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { tip20Factory } from '../../../precompiles/tip20-factory/precompile.js'
import { createReservedToken } from '../../../precompiles/tip20-factory/tokens.js'
import { pathUsdAddress, tip20FactoryAddress } from '../../../protocol/addresses.js'
import { type Address, type Hex, zeroAddress, zeroHash } from '../../../protocol/bytes.js'
import { alice, bob, PrecompileHost } from '../../support/precompile-host.js'
import { admin, eventsOf, TokenHost } from '../tip20/token-host.js'

const salt: Hex = `0x${'5a'.repeat(32)}`
const definition = {
  name: 'Euro',
  symbol: 'EURX',
  currency: 'EUR',
  quoteToken: pathUsdAddress,
  admin,
}
const hash = keccak256(
  encodeAbiParameters([{ type: 'address' }, { type: 'bytes32' }], [alice, salt]),
)
const created: Address = `0x20c000000000000000000000${hash.slice(2, 18)}`

const createWithLogo = (host: TokenHost, logoUri: string) =>
  host.call(tip20Factory, 'createToken', [...Object.values(definition), salt, logoUri])

describe('createToken with a logo', () => {
  test('is unknown at T4', () => {
    expect(createWithLogo(new TokenHost('T4'), '').error).toBe('UnknownFunctionSelector')
  })

  test("sets the logo last, in the creator's name", () => {
    const host = new TokenHost('T5')
    const { result, logs } = createWithLogo(host, 'ipfs://logo')

    expect(result.toLowerCase()).toBe(created)
    expect(logs.map((log) => log.address)).toEqual([created, tip20FactoryAddress, created])
    expect(eventsOf(logs)).toEqual([
      { RoleMembershipUpdated: { role: zeroHash, account: admin, sender: alice, hasRole: true } },
      { TokenCreated: { token: created, ...definition, salt } },
      { LogoURIUpdated: { updater: alice, newLogoURI: 'ipfs://logo' } },
    ])
    expect(host.call(tip20, 'logoURI', [], { address: created }).result).toBe('ipfs://logo')
  })

  test('that is empty costs what the short form costs, but for two words of calldata', () => {
    const short = new TokenHost('T5').call(tip20Factory, 'createToken', [
      ...Object.values(definition),
      salt,
    ])
    const { logs, gasUsed } = createWithLogo(new TokenHost('T5'), '')

    expect(logs).toHaveLength(2)
    expect(gasUsed).toBe(short.gasUsed + 2n * 6n)
  })

  test('judges the logo before it looks for an existing token', () => {
    const host = new TokenHost('T5')
    createWithLogo(host, '')

    expect(createWithLogo(host, 'ftp://logo').error).toBe(toFunctionSelector('InvalidLogoURI()'))
    expect(createWithLogo(host, 'ipfs://logo').error).toBe('TokenAlreadyExists')
  })
})

describe('a reserved token', () => {
  const lastReserved = '0x20c00000000000000000000000000000000003ff'
  const firstOpen = '0x20c0000000000000000000000000000000000400'

  test('may take the last reserved address', () => {
    const host = new TokenHost('T13')
    host.run((context) => createReservedToken(context, lastReserved, definition))

    expect(host.call(tip20, 'currency', [], { address: lastReserved }).result).toBe('EUR')
  })

  test.each([
    { address: bob, quoteToken: pathUsdAddress, error: 'InvalidToken' },
    { address: pathUsdAddress, quoteToken: zeroAddress, error: 'TokenAlreadyExists' },
    { address: lastReserved, quoteToken: firstOpen, error: 'InvalidQuoteToken' },
    { address: firstOpen, quoteToken: pathUsdAddress, error: 'AddressNotReserved' },
  ] as const)('is refused with $error', ({ address, quoteToken, error }) => {
    const host = new TokenHost('T13')

    expect(() =>
      host.run((context) => createReservedToken(context, address, { ...definition, quoteToken })),
    ).toThrow(error)
  })

  test("at pathUSD's address may have no quote token", () => {
    const host = new PrecompileHost('T13')
    host.run((context) =>
      createReservedToken(context, lastReserved, { ...definition, quoteToken: zeroAddress }),
    )
    const quoted = { ...definition, quoteToken: lastReserved } as const

    expect(() =>
      host.run((context) => createReservedToken(context, pathUsdAddress, quoted)),
    ).toThrow('InvalidQuoteToken')
  })
})
