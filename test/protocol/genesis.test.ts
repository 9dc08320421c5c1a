import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { zeroHash } from '../../protocol/bytes.js'
import { NotImplementedError } from '../../protocol/errors.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import { genesisHeader, genesisToJson, readGenesis } from '../../protocol/genesis.js'
import { readJson } from '../../protocol/input/reader.js'
import { mainnet, testnet } from '../../protocol/networks.js'
import { WorldState } from '../../state/world-state.js'
import { describeShared, sharedPath } from '../support/shared.js'

const account = `0x${'ab'.repeat(20)}`
const word = (value: number) => `0x${value.toString(16).padStart(64, '0')}`
const clean = {
  config: { chainId: 1337, epochLength: 100, generalGasLimit: 5, t0Time: 0, t2Time: 16 },
  gasLimit: '0x100',
  timestamp: '0x4d2',
  alloc: {
    [account]: { balance: '0xff', nonce: '0x1', code: '0xef', storage: { [word(16)]: word(255) } },
  },
}
const read = (json) => readGenesis(readJson(JSON.stringify(json), 'genesis.json'))
const withConfig = (fields) => ({ ...clean, config: { ...clean.config, ...fields } })
const withAccount = (fields) => ({ ...clean, alloc: { [account]: fields } })

describe('a genesis file', () => {
  test('gives its config and accounts', () => {
    const { config, alloc } = read(clean)
    const storage = new Map([[16n, 255n]])

    expect(config).toEqual({
      chainId: 1337n,
      epochLength: 100n,
      generalGasLimit: 5n,
      schedule: { times: { T0: 0n, T2: 16n } },
    })
    expect([...alloc]).toEqual([
      [account, { balance: 255n, nonce: 1n, code: Uint8Array.of(0xef), storage }],
    ])
  })

  test('reads the same as people save it', () => {
    const saved = {
      comment: 'unknown fields pass',
      ...withConfig({ chainId: '1337', t2Time: '0X10', t14Time: null, bpo1Time: 9, clique: {} }),
      gasLimit: 256,
      timestamp: '1234',
      alloc: {
        ['AB'.repeat(20)]: {
          balance: '255',
          nonce: 1,
          code: 'EF',
          storage: { 10: 'FF', '0x2': '0x' },
        },
      },
    }

    expect(read(saved)).toEqual(read(clean))
  })

  test('survives being written out', () => {
    const genesis = read(withConfig({ londonBlock: 0, t3Time: '18446744073709551615' }))

    expect(read(genesisToJson(genesis))).toEqual(genesis)
  })

  test.each([
    [withConfig({ t3time: 20 }), 'config.t3time: unknown field; is it "t3Time"?'],
    [withConfig({ T10_time: 20 }), 'config.T10_time: unknown field; is it "t10Time"?'],
    [withConfig({ t3Timestamp: 20 }), 'config.t3Timestamp: unknown field; is it "t3Time"?'],
    [withConfig({ t3Tiem: 20 }), 'config.t3Tiem: unknown field; is it "t3Time"?'],
    [withConfig({ t1dTime: 20 }), 'config.t1dTime: unknown hardfork "t1d"'],
    [withConfig({ epochLenght: 2 }), 'config.epochLenght: unknown field; is it "epochLength"?'],
    [withConfig({ epochLength: 0 }), 'config.epochLength: must be at least 1'],
    [withConfig({ t3Time: 1 }), 'config: T3 is scheduled at 1, before T2 at 16'],
    [withConfig({ chainId: undefined }), 'config.chainId: required field is missing'],
    [{ ...clean, t3Time: 20 }, 't3Time: belongs inside "config"'],
    [{ ...clean, alloc: { '0x12': {} } }, 'alloc.0x12: must have 40 hex digits'],
    [withAccount({ storge: {} }), `alloc.${account}.storge: unknown field`],
    [withAccount({ code: '0xzz' }), `alloc.${account}.code: "z" at position 2 is not hex`],
    [
      withAccount({ storage: { '0x1': '0x1', '0x01': '0x2' } }),
      `alloc.${account}.storage.0x01: the key appears twice`,
    ],
  ])('is refused with the place and cause (%#)', (json, message) => {
    expect(() => read(json)).toThrow(`genesis.json: ${message}`)
  })

  test.each(['t14Time', 't13aTime', 't20Time'])('with %s runs up to that time', (field) => {
    const genesis = read(withConfig({ t99Time: 5_000, [field]: 1_235 }))
    const { schedule } = genesis.config

    expect(hardforkAt(schedule, 1_234n)).toBe('T2')
    expect(() => hardforkAt(schedule, 1_235n)).toThrow(
      `hardfork ${field.slice(0, -4).toUpperCase()} is not implemented`,
    )
    expect(read(genesisToJson(genesis)).config.schedule).toEqual(schedule)
  })

  test.each([0, 1_234])('is refused by name when it starts in a later fork, of time %i', (time) => {
    const reading = () => read(withConfig({ t14Time: time }))

    expect(reading).toThrow(NotImplementedError)
    expect(reading).toThrow('config.t14Time: hardfork T14 is not implemented')
  })

  test.each([
    [withConfig({ t20time: 9_999 }), 'is it "t20Time"?'],
    [withConfig({ t14Block: 9_999 }), 'is it "t14Time"?'],
    [withConfig({ t14Time: 'soon' }), 'config.t14Time'],
    [{ ...clean, t14Time: 9_999 }, 'belongs inside "config"'],
  ])('never passes over a later fork (%#)', (json, message) => {
    expect(() => read(json)).toThrow(message)
  })

  test('has the header fields of the Ethereum forks that are active', () => {
    const forks = { londonBlock: 0, shanghaiTime: 1234, cancunTime: 1235 }

    expect(genesisHeader(read(withConfig(forks)), zeroHash)).toMatchObject({
      timestampMillisPart: 234n,
      baseFeePerGas: 1_000_000_000n,
      withdrawalsRoot: '0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421',
      excessBlobGas: undefined,
      requestsHash: undefined,
    })
    expect(genesisHeader(read(clean), zeroHash).excessBlobGas).toBe(0n)
  })
})

describeShared("the networks' genesis files", () => {
  const load = (name: string) => readGenesis(readJson(readFileSync(sharedPath('genesis', name))))

  test.each([
    {
      file: 'presto.json',
      network: mainnet,
      stateRoot: '0x83408974323f63ab969b23f0fe1dba30d7ee5dc5c524a975bae38187eaa2c7f6',
      hash: '0x49d7ec7085e77bf5a403d0fcb4cfc42a4084a89dfff60477579c5e09c9e03c54',
    },
    {
      file: 'moderato.json',
      network: testnet,
      stateRoot: '0x3952ff0c60a3f215ab11a3a2c7698126b7911da84faf5cb66bdbcb0c605738c4',
      hash: '0xba49153e6f3996a340f3fe3d69e7c0826b717ae672cb115cf0527cada0b78e9e',
    },
  ])("$file gives the network's root, hash and schedule", ({ file, network, stateRoot, hash }) => {
    const genesis = load(file)
    const { root } = WorldState.fromAccounts(genesis.alloc)

    expect(genesisHeader(genesis, root)).toMatchObject({ stateRoot, hash })
    expect(genesis.config.schedule).toEqual(network.schedule)
    expect(genesis.config.epochLength).toBe(network.epochLength)
  })

  test("dev.json gives the dev node's root after being written out and read again", () => {
    const { alloc } = read(genesisToJson(load('dev.json')))

    expect(WorldState.fromAccounts(alloc).root).toBe(
      '0x49b67f6403c2528cd2d46fd45da6c5fbb58021e52fe266120781d4d9535fbe1d',
    )
  })
})
