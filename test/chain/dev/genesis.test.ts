import { readFileSync } from 'node:fs'
import { mnemonicToAccount, privateKeyToAddress } from 'viem/accounts'
import { expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devGenesis } from '../../../chain/dev/genesis.js'
import {
  multicall3Address,
  validatorConfigV2Address,
  zoneFactoryAddress,
} from '../../../protocol/addresses.js'
import { bytesToHex } from '../../../protocol/bytes.js'
import { type Genesis, readGenesis } from '../../../protocol/genesis.js'
import { readJson } from '../../../protocol/input/reader.js'
import { describeShared, sharedPath } from '../../support/shared.js'

const precompileAccounts = ({ alloc }: Genesis) =>
  new Map([...alloc].filter(([, { code }]) => bytesToHex(code) === '0xef'))

describeShared("the dev genesis against the dev node's", () => {
  const real = () => readGenesis(readJson(readFileSync(sharedPath('genesis/dev.json'))))

  test.each(['T10', 'T12', 'T13'] as const)(
    '%s has the same precompile accounts, slot for slot',
    (fork) => {
      expect(precompileAccounts(real()).size).toBe(15)
      expect(precompileAccounts(devGenesis(fork))).toEqual(precompileAccounts(real()))
    },
  )

  test('its contracts and header fields are the same', () => {
    const { alloc, config, ...header } = devGenesis()
    expect(alloc.has(multicall3Address)).toBe(true)
    for (const [address, account] of alloc) expect(account).toEqual(real().alloc.get(address))
    expect(real()).toMatchObject(header)
    expect(real().config).toMatchObject({
      chainId: config.chainId,
      epochLength: config.epochLength,
    })
  })
})

test('the accounts are those of the test mnemonic', () => {
  const mnemonic = `${'test '.repeat(11)}junk`
  expect(devAccounts).toHaveLength(10)
  for (const [addressIndex, { address, privateKey }] of devAccounts.entries()) {
    expect(mnemonicToAccount(mnemonic, { addressIndex }).address.toLowerCase()).toBe(address)
    expect(privateKeyToAddress(privateKey).toLowerCase()).toBe(address)
  }
})

test.each([
  { before: 'T1C', from: 'T2', address: validatorConfigV2Address },
  { before: 'T9', from: 'T10', address: zoneFactoryAddress },
] as const)('$address has an account from $from on', ({ before, from, address }) => {
  expect(devGenesis(before).alloc.has(address)).toBe(false)
  expect(devGenesis(from).alloc.has(address)).toBe(true)
})
