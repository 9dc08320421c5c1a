import { describe, expect, test } from 'vitest'
import type { ZoneRuntimeSet } from '../../../evm/tempo/activation.js'
import { type Address, bytesToHex } from '../../../protocol/bytes.js'
import { createForkSchedule } from '../../../protocol/fork-schedule.js'
import { type Hardfork, hardforks } from '../../../protocol/hardforks.js'
import { eip1559, now, TestChain, type TestChainOptions } from '../test-chain.js'

const at = (prefix: string) => prefix.padEnd(42, '0') as Address
const zoneFactory = at('0x5af2')
const zoneAccounts = [at('0x5ad1'), at('0x5a56'), at('0x5a4d')] as const
const blockHashes = '0x0000f90827f1c53a10cb7a02335b175320002935'

const runtimes = (version: number): ZoneRuntimeSet => ({
  portal: Uint8Array.of(version, 1),
  verifier: Uint8Array.of(version, 2),
  messenger: Uint8Array.of(version, 3),
})
const zoneRuntimes = { initial: runtimes(0x10), upgraded: runtimes(0x13) }
const zoneCode = ({ state }: TestChain) => zoneAccounts.map((each) => bytesToHex(state.code(each)))

/** Block 1 is the last of the fork before. */
async function chainBefore(hardfork: Hardfork, options: TestChainOptions = {}) {
  const previous = hardforks[hardforks.indexOf(hardfork) - 1] as Hardfork
  const times = { [previous]: 0n, [hardfork]: now + 1n }
  const config = { schedule: createForkSchedule(times) }
  const chain = new TestChain(previous, { ...options, config })
  await chain.mine()
  return chain
}

async function codeInstalledByNextBlock(chain: TestChain) {
  const changes = [...(await chain.mine()).changes].filter(([address]) => address !== blockHashes)
  return Object.fromEntries(
    changes.map(([address, { code }]) => [address, code && bytesToHex(code)]),
  )
}

const marker = '0xef'
const installed: Partial<Record<Hardfork, Record<Address, string>>> = {
  T2: { '0xcccccccc00000000000000000000000000000001': marker },
  T3: { [at('0x51653')]: marker, [at('0xfdc')]: marker },
  T5: { [at('0x4d505')]: marker },
  T6: { [at('0xb10c')]: marker },
  T7: { [at('0x1060')]: marker },
  T8: { [at('0xc077e')]: marker },
  T10: {
    [zoneFactory]: marker,
    [zoneAccounts[0]]: '0x1001',
    [zoneAccounts[1]]: '0x1002',
    [zoneAccounts[2]]: '0x1003',
  },
  T13: { [zoneAccounts[0]]: '0x1301', [zoneAccounts[1]]: '0x1302', [zoneAccounts[2]]: '0x1303' },
}

describe('a fork in the middle of a chain', () => {
  test.each(hardforks.slice(1))('%s changes its own accounts, once', async (hardfork) => {
    const chain = await chainBefore(hardfork, { zoneRuntimes })

    expect(await codeInstalledByNextBlock(chain)).toEqual(installed[hardfork] ?? {})
    expect(await codeInstalledByNextBlock(chain)).toEqual({})
  })

  test('its rules hold from the block with its timestamp', async () => {
    const chain = await chainBefore('T1A')
    const large = eip1559({ gasLimit: 30_000_000n })
    const lastMoment = { timestamp: now, timestampMillisPart: 999n }

    await expect(chain.mine([large], lastMoment)).rejects.toMatchObject({
      reason: 'GasLimitAboveCap',
    })
    expect((await chain.mine([large])).block.header.gasUsed).toBe(21_000n)
  })

  test('one block can cross all of them', async () => {
    const config = { schedule: createForkSchedule({ T13: now }) }
    const chain = new TestChain('Genesis', { config, zoneRuntimes })

    expect(await codeInstalledByNextBlock(chain)).toEqual(
      Object.assign({}, ...Object.values(installed)),
    )
  })

  test('an account that has code keeps it, and one without keeps its nonce', async () => {
    const [verifier, registry] = [at('0x51653'), at('0xfdc')]
    const accounts = { [verifier]: { code: Uint8Array.of(0) }, [registry]: { nonce: 5n } }
    const chain = await chainBefore('T3', { accounts })

    expect(await codeInstalledByNextBlock(chain)).toEqual({ [registry]: marker })
    expect(chain.state.account(registry)?.nonce).toBe(5n)
  })
})

describe('zones', () => {
  test('T10 gives the factory its owner and the first zone id', async () => {
    const chain = await chainBefore('T10', { zoneRuntimes })

    await chain.mine()

    expect(chain.state.storage(zoneFactory, 0n)).toBe(
      0xaf571fd4b3ad43a5807a5e58bfb25ea1ab327a14_00000001n,
    )
  })

  test('T13 replaces the runtimes and keeps their storage', async () => {
    const portal = { code: Uint8Array.of(0x10, 1), storage: new Map([[1n, 2n]]) }
    const accounts = { [zoneAccounts[0]]: portal }
    const chain = await chainBefore('T13', { zoneRuntimes, accounts })

    await chain.mine()

    expect(zoneCode(chain)).toEqual(['0x1301', '0x1302', '0x1303'])
    expect(chain.state.storage(zoneAccounts[0], 1n)).toBe(2n)
  })

  test.each([
    ['T10', /zoneRuntimes\.initial was not given/],
    ['T13', /zoneRuntimes\.upgraded was not given/],
  ] as const)('crossing %s without runtimes warns once', async (hardfork, message) => {
    const warnings: string[] = []
    const chain = await chainBefore(hardfork, { onWarning: (text) => warnings.push(text) })
    expect(warnings).toEqual([])

    await chain.mine()
    await chain.mine()

    expect(warnings).toEqual([expect.stringMatching(message)])
    expect(zoneCode(chain)).toEqual(['0x', '0x', '0x'])
  })

  test('a chain that starts at T13 keeps the runtimes of its genesis', async () => {
    const warnings: string[] = []
    const accounts = { [zoneAccounts[0]]: { code: Uint8Array.of(7) } }
    const onWarning = (text: string) => warnings.push(text)
    const chain = new TestChain('T13', { accounts, zoneRuntimes, onWarning })

    await chain.mine()

    expect([zoneCode(chain), warnings]).toEqual([['0x07', '0x', '0x'], []])
  })
})
