import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { devGenesis } from '../../../chain/dev/genesis.js'
import { withValidators } from '../../../chain/epochs/genesis.js'
import { proveOwnership, seededValidators } from '../../../chain/epochs/validators.js'
import { validatorConfig } from '../../../precompiles/validator-config/precompile.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { validatorConfigAddress, validatorConfigV2Address } from '../../../protocol/addresses.js'
import { bigIntToHex, zeroAddress } from '../../../protocol/bytes.js'
import { decodeDkgOutcome } from '../../../protocol/dkg-outcome.js'
import { genesisToJson } from '../../../protocol/genesis.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { epochChain, startTime } from './epoch-chain.js'

type Chain = Awaited<ReturnType<typeof epochChain>>

const callV1 = (chain: Chain, name: string, ...args: unknown[]) =>
  chain.call(validatorConfigAddress, validatorConfig, name, args)
const callV2 = (chain: Chain, name: string, ...args: unknown[]) =>
  chain.call(validatorConfigV2Address, validatorConfigV2, name, args)

function addToV2(chain: Chain, index: number) {
  const { address, publicKey, privateKey, ingress, egress, feeRecipient } =
    chain.epochs.validator(index)
  const claim = { chainId: 1337n, validatorAddress: address, ingress, egress, feeRecipient }
  const proof = proveOwnership(privateKey, { kind: 'add', ...claim })
  return callV2(chain, 'addValidator', address, publicKey, ingress, egress, feeRecipient, proof)
}

/** The sizes of the committee and of the players, in each epoch that has ended. */
const sizes = ({ epochs }: Chain) =>
  epochs.history().map(({ committee, players }) => `${committee.length}>${players.length}`)

describe('V2', () => {
  test('a validator added in one epoch is a player in the next, and signs in the one after', async () => {
    const chain = await epochChain({ validators: 2 })
    const { epochs } = chain
    const counts = () =>
      [epochs.registry().validators, epochs.players(), epochs.committee()].map((set) => set.length)
    await addToV2(chain, 2)
    expect(counts()).toEqual([3, 2, 2])
    await chain.finishEpoch()
    expect(counts()).toEqual([3, 3, 2])
    await chain.finishEpoch()
    expect(counts()).toEqual([3, 3, 3])

    const shares = [0, 1, 2].map((validator) => epochs.signShare(validator, '0x01'))
    expect(epochs.verify('0x01', epochs.combine(shares), chain.outcome(0).polynomial[0])).toBe(true)
    expect(chain.warnings).toEqual([])
    await chain.expectBlocksToImport()
  })

  test('a change in the boundary block itself waits an epoch', async () => {
    const chain = await epochChain({ validators: 1 })
    await chain.mineTo(10)
    await addToV2(chain, 1)
    await chain.mineTo(35)

    expect(sizes(chain)).toEqual(['1>1', '1>1', '1>2'])
  })

  test('a validator that leaves stays a peer for two epochs after its last', async () => {
    const chain = await epochChain({ validators: 2 })
    await callV2(chain, 'deactivateValidator', 1n)
    const tracked = () => chain.epochs.peers().map(({ epoch, peers }) => [epoch, peers.length])

    await chain.mineTo(35)
    expect(sizes(chain)).toEqual(['2>2', '2>1', '1>1'])
    expect(tracked()).toEqual([
      [1, 2],
      [2, 1],
      [3, 1],
    ])
    await chain.mineTo(47)
    expect(tracked()).toEqual([
      [2, 1],
      [3, 1],
      [4, 1],
    ])
  })

  test('players that are offline fail the ceremony, and the old committee stays', async () => {
    const chain = await epochChain({
      validators: 1,
      faults: [{ kind: 'offline', validator: 1, epoch: 1 }],
    })
    await addToV2(chain, 1)
    await chain.mineTo(47)

    expect(sizes(chain)).toEqual(['1>1', '1>2', '1>2', '2>2'])
  })

  test.each([
    { name: 'changes the group key', faults: [], keys: 2 },
    {
      name: 'is not tried again',
      faults: [{ kind: 'silentDealer', validator: 0, epoch: 1 }],
      keys: 1,
    },
  ] as const)('a rotation $name', async ({ faults, keys }) => {
    const chain = await epochChain({ validators: 2, faults })
    await callV2(chain, 'setNetworkIdentityRotationEpoch', 1n)
    await chain.mineTo(35)
    const [first, second, third, fourth] = [0, 11, 23, 35].map(
      (at) => chain.outcome(at).polynomial[0],
    )

    expect(chain.epochs.history().map(({ ceremony }) => ceremony.kind)).toEqual([
      'reshare',
      'rotation',
      'reshare',
    ])
    expect([second, fourth]).toEqual([first, third])
    expect(new Set([second, third]).size).toBe(keys)
  })

  test("a block's fees go to its proposer's recipient", async () => {
    const chain = await epochChain({ validators: 1 })
    const recipient = bigIntToHex(0xfee, 20)
    await callV2(chain, 'setFeeRecipient', 0n, recipient)
    await chain.mineTo(2)

    expect(chain.header(1).beneficiary).toBe(chain.epochs.validator(0).feeRecipient)
    expect(chain.header(2).beneficiary).toBe(recipient)
  })

  test('an empty registry halts the chain at the boundary', async () => {
    const chain = await epochChain({ validators: 1 })
    await callV2(chain, 'deactivateValidator', 0n)

    await expect(chain.mineTo(11)).rejects.toMatchObject({ reason: 'noPlayers', epoch: 0 })
    expect(chain.node.head.number).toBe(10n)
  })
})

describe('V1', () => {
  test('a new validator waits an epoch longer than in V2', async () => {
    const chain = await epochChain({ validators: 1 }, { hardfork: 'T1' })
    const { address, publicKey, ingress } = chain.epochs.validator(1)
    await callV1(chain, 'addValidator', address, publicKey, true, ingress, ingress)
    await callV1(chain, 'setNextFullDkgCeremony', 2n)
    await chain.mineTo(47)

    expect(sizes(chain)).toEqual(['1>1', '1>1', '1>2', '2>2'])
    expect([11, 23, 35].map((at) => chain.outcome(at).isNextFullDkg)).toEqual([false, true, false])
    expect(chain.header(1).beneficiary).toBe(chain.epochs.validator(0).address)
    await chain.expectBlocksToImport()
  })

  test('gives way to V2 once that is initialized, not at T2', async () => {
    const chain = await epochChain(
      { validators: 2 },
      { hardfork: 'T1C', forkTimes: { T2: startTime + 3 } },
    )
    await chain.mineTo(11)
    await callV2(chain, 'migrateValidator', 1n)
    await callV2(chain, 'migrateValidator', 0n)
    expect(chain.epochs.registry().version).toBe('v1')
    await callV2(chain, 'initializeIfMigrated')
    await chain.mineTo(47)

    expect(chain.epochs.history().map(({ source }) => source)).toEqual([
      'genesis',
      'genesis',
      'v1',
      'v2',
    ])
    expect(chain.header(15).beneficiary).toBe(zeroAddress)
    await chain.expectBlocksToImport()
  })

  test('inactive, malformed and repeated entries stay out of the committee', () => {
    const [good, inactive, malformed, twin] = seededValidators('v1', 4)
    const genesis = withValidators(devGenesis('T1'), [
      good!,
      { ...inactive!, isActive: false },
      { ...malformed!, publicKey: `0x02${'00'.repeat(31)}` },
      { ...twin!, publicKey: good!.publicKey },
    ])

    expect(decodeDkgOutcome(genesis.extraData).players).toEqual([good!.publicKey])
    expect(() => withValidators(devGenesis('T1'), [good!, good!])).toThrow(
      /validator 1 .* ValidatorAlreadyExists/,
    )
  })
})

describe('a static set', () => {
  test.each([
    { staticUntil: startTime + 23, expected: ['1>1', '1>1', '1>2'] },
    { staticUntil: startTime + 24, expected: ['1>1', '1>1', '1>1'] },
  ])('follows the contract from the first boundary at $staticUntil', async (row) => {
    const chain = await epochChain({ validators: 1, staticUntil: row.staticUntil })
    await addToV2(chain, 1)
    await chain.mineTo(35)

    expect(sizes(chain)).toEqual(row.expected)
    expect(chain.epochs.players()).toHaveLength(2)
  })

  test('stays for as long as the contract has nobody', async () => {
    const chain = await epochChain({ validators: 1, staticUntil: 0 })
    await callV2(chain, 'deactivateValidator', 0n)
    await chain.mineTo(11)
    expect(chain.epochs.current().playersSource).toBe('static')
    await addToV2(chain, 1)
    await chain.mineTo(23)

    expect(chain.epochs.current()).toMatchObject({ playersSource: 'v2', players: [chain.key(1)] })
  })
})

test('a genesis made from the seed keeps its shares and keys when it is read from JSON', async () => {
  const genesis = withValidators(devGenesis(), seededValidators('mine', 2), { seed: 'mine' })
  const chain = await epochChain({ seed: 'mine' }, { genesis: genesisToJson(genesis) })

  expect(chain.epochs.current().groupKey).toBe(chain.outcome(0).polynomial[0])
  expect(chain.warnings).toEqual([])
})

describeShared('a real genesis', () => {
  test.each(['presto', 'moderato'])('%s runs on simulated shares, and says so', async (name) => {
    const genesis = readFileSync(sharedPath('genesis', `${name}.json`), 'utf8')
    const chain = await epochChain({}, { genesis, timestamp: undefined })
    const record = await chain.finishEpoch()

    expect(record).toMatchObject({ committee: chain.outcome(0).players, threshold: 3 })
    expect(record.ceremony.result).toBe('succeeded')
    expect(record.groupKey).not.toBe(chain.outcome(0).polynomial[0])
    expect(chain.outcome(11).nextPlayers).toEqual(chain.outcome(0).players)
    expect(chain.warnings).toEqual([
      expect.stringContaining('it has simulated ones'),
      expect.stringContaining('lacks the Ed25519 keys of 4'),
    ])
    await chain.expectBlocksToImport()
  })
})
