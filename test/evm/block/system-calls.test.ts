import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { currentCommittee } from '../../../precompiles/current-committee/precompile.js'
import { currentCommitteeAddress } from '../../../protocol/addresses.js'
import { bytesToHex, type Hex } from '../../../protocol/bytes.js'
import { encodeDkgOutcome } from '../../../protocol/dkg-outcome.js'
import { assemble, returning } from '../bytecode.js'
import { eip1559, precompileCall, TestChain } from '../test-chain.js'

const blockHashes = '0x0000f90827f1c53a10cb7a02335b175320002935'
const beaconRoots = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
const withdrawalRequests = '0x00000961ef480eb55e80d19ad83579a64c007002'
const consolidationRequests = '0x0000bbddc7ce488642fb579f8b00f3a590007251'

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest()

describe("Ethereum's system calls", () => {
  const recorder = { code: assemble('0 CALLDATALOAD 1 ADD 0 SSTORE') }
  const contracts = [blockHashes, beaconRoots, withdrawalRequests, consolidationRequests] as const
  const accounts = Object.fromEntries(contracts.map((address) => [address, recorder]))

  test.each([
    ['T12', [1n, 1n, 1n]],
    ['T13', [0n, 0n, 0n]],
  ] as const)('at %s the parent hash is recorded, and the others give %o', async (fork, others) => {
    const chain = new TestChain(fork, { accounts })
    const parentHash = BigInt(chain.head.hash)

    const { block, state } = await chain.mine()

    expect(contracts.map((address) => state.storage(address, 0n))).toEqual([
      parentHash + 1n,
      ...others,
    ])
    expect(block.header.gasUsed).toBe(0n)
  })

  test.each([
    ['T12', sha256(sha256(new Uint8Array(33).with(0, 1).with(32, 7)))],
    ['T13', sha256(new Uint8Array())],
  ] as const)('at %s the header commits to the requests that count', async (fork, hash) => {
    const chain = new TestChain(fork, {
      accounts: { [withdrawalRequests]: { code: returning('7') } },
    })

    expect((await chain.mine()).block.header.requestsHash).toBe(bytesToHex(hash))
  })

  test('a history contract that reverts spoils no block', async () => {
    const code = assemble('1 0 SSTORE 0 0 REVERT')
    const chain = new TestChain('T13', { accounts: { [blockHashes]: { code } } })

    expect((await chain.mine()).state.storage(blockHashes, 0n)).toBe(0n)
  })
})

describe('the last block of an epoch', () => {
  // Public keys from RFC 8032, section 7.1.
  const low: Hex = '0x3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c'
  const high: Hex = '0xd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a'
  const extraData = encodeDkgOutcome({
    epoch: 1n,
    summary: `0x${'5a'.repeat(32)}`,
    shareCount: 2,
    polynomial: [`0x${'a0'.repeat(96)}`],
    dealers: [high],
    players: [low, high],
    revealed: [],
    nextPlayers: [low],
    isNextFullDkg: false,
  })
  const query = precompileCall(currentCommittee, 'getCommitteeMembers')
  const words = (output: Uint8Array = new Uint8Array()) =>
    bytesToHex(output)
      .slice(2)
      .match(/.{64}/g)
      ?.map((word) => BigInt(`0x${word}`))

  test('from T8 it records the players, after its transactions and for no gas', async () => {
    const chain = new TestChain('T8', { config: { epochLength: 3n } })
    await chain.mine([], { extraData })

    const boundary = await chain.mine([eip1559(query)], { extraData })
    const next = await chain.mine([eip1559({ ...query, nonce: 2n })])

    const [before, after] = [boundary, next].map(({ transactions }) => transactions[0]?.outcome)
    expect(words(before?.output)).toEqual([0n, 64n, 0n])
    expect(words(after?.output)).toEqual([1n, 64n, 2n, BigInt(low), BigInt(high)])
    expect(boundary.block.header.gasUsed).toBe(before?.gasUsed)
  })

  test('before T8 its extra data is not read', async () => {
    const chain = new TestChain('T7', { config: { epochLength: 1n } })

    await chain.mine([], { extraData })
    await chain.mine([], { extraData: Uint8Array.of(0xff) })

    expect(chain.state.account(currentCommitteeAddress)).toBeUndefined()
  })
})
