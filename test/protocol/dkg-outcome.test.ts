import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { decodeTempoBlock } from '../../protocol/block.js'
import { bytesToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { type DkgOutcome, decodeDkgOutcome, encodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { DecodingError, InputError } from '../../protocol/errors.js'
import { describeShared, sharedPath } from '../support/shared.js'

// Public keys from RFC 8032, section 7.1.
const low = '3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c'
const high = 'd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a'
const offCurve = `02${'00'.repeat(31)}`

const fields = {
  epoch: 'ac02',
  summary: '5a'.repeat(32),
  mode: '00',
  shareCount: '00000002',
  polynomial: `01${'a0'.repeat(96)}`,
  dealers: `01${high}`,
  players: `02${low}${high}`,
  revealed: '00',
  nextPlayers: `01${low}`,
  isNextFullDkg: '01',
}
const outcome: DkgOutcome = {
  epoch: 300n,
  summary: `0x${'5a'.repeat(32)}`,
  shareCount: 2,
  polynomial: [`0x${'a0'.repeat(96)}`],
  dealers: [`0x${high}`],
  players: [`0x${low}`, `0x${high}`],
  revealed: [],
  nextPlayers: [`0x${low}`],
  isNextFullDkg: true,
}

function encoded(changes: Partial<typeof fields> = {}) {
  return hexToBytes(`0x${Object.values({ ...fields, ...changes }).join('')}`)
}

describe('DKG outcome', () => {
  test('its fields follow one another in order', () => {
    expect(decodeDkgOutcome(encoded())).toEqual(outcome)
    expect(encodeDkgOutcome(outcome)).toEqual(encoded())
  })

  test('bytes after it are ignored', () => {
    expect(decodeDkgOutcome(encoded({ isNextFullDkg: '01ffff' }))).toEqual(outcome)
  })

  test.each([
    [{ epoch: '8000' }, 'epoch is padded with zeros'],
    [{ mode: '01' }, 'sharing mode 1 is unknown'],
    [{ shareCount: '00000000' }, 'shareCount is 0, not 1 to 65535'],
    [{ shareCount: '00010000' }, 'shareCount is 65536, not 1 to 65535'],
    [{ polynomial: '00' }, 'the length of polynomial is 0'],
    [{ polynomial: 'ffffffffffffffffff01' }, 'polynomial is cut short'],
    [{ dealers: '00' }, 'the length of dealers is 0'],
    [{ players: '00' }, 'the length of players is 0'],
    [{ players: `02${high}${low}` }, 'players is not in strictly ascending order'],
    [{ players: `02${low}${low}` }, 'players is not in strictly ascending order'],
    [{ revealed: `01${offCurve}` }, `0x${offCurve} is not an Ed25519 public key`],
    [{ nextPlayers: '00' }, 'the length of nextPlayers is 0'],
    [{ isNextFullDkg: '02' }, 'isNextFullDkg is 2, not 0 or 1'],
    [{ isNextFullDkg: '' }, 'isNextFullDkg is cut short'],
  ])('decoding refuses fault %#, and names it', (changes, message) => {
    expect(() => decodeDkgOutcome(encoded(changes))).toThrow(
      expect.objectContaining({ name: 'DecodingError', message: expect.stringContaining(message) }),
    )
  })

  test.each<Partial<DkgOutcome>>([
    { epoch: 2n ** 64n },
    { summary: '0x5a' },
    { shareCount: 1.5 },
    { polynomial: ['0xa0'] },
    { players: [`0x${high}`, `0x${low}`] },
    { nextPlayers: [`0x${low.toUpperCase()}`] },
  ])('encoding refuses fault %#', (changes) => {
    expect(() => encodeDkgOutcome({ ...outcome, ...changes })).toThrow(InputError)
  })

  test('every truncation is refused', () => {
    const bytes = encoded()
    for (let length = 0; length < bytes.length; length++) {
      expect(() => decodeDkgOutcome(bytes.subarray(0, length))).toThrow(DecodingError)
    }
  })

  test('damaged bytes are refused with a DecodingError, or encode back to themselves', () => {
    const edit = fc.tuple(fc.nat(encoded().length), fc.nat(2), fc.uint8Array({ maxLength: 2 }))
    const samples = fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), {
      seed: 1,
      numRuns: 1500,
    })
    let accepted = 0
    for (const edits of samples) {
      const damaged = [...encoded()]
      for (const [position, removed, added] of edits) damaged.splice(position, removed, ...added)
      const bytes = Uint8Array.from(damaged)
      let decoded: DkgOutcome
      try {
        decoded = decodeDkgOutcome(bytes)
      } catch (error) {
        expect(error).toBeInstanceOf(DecodingError)
        continue
      }
      const again = encodeDkgOutcome(decoded)
      expect(bytesToHex(again)).toBe(bytesToHex(bytes.subarray(0, again.length)))
      accepted++
    }
    expect(accepted).toBeGreaterThan(50)
    expect(accepted).toBeLessThan(samples.length / 2)
  })
})

describeShared('real DKG outcomes', () => {
  const read = (...path: string[]) => JSON.parse(readFileSync(sharedPath(...path), 'utf8'))
  const heads = (values: readonly Hex[]) => values.map((value) => value.slice(2, 10))

  test.each([
    ['presto', 'a217bb85', ['45dd2bdd', '5bb7bf31', '82bb74d4', '89dbf7ef']],
    ['moderato', 'b5933dc6', ['8cd2e02c', 'a1b9e702', 'b0b9d56b', 'c3d14612']],
  ])("%s's genesis shares its key 3 of 4, and encodes back", (network, groupKey, players) => {
    const { extraData } = read('genesis', `${network}.json`)
    const genesis = decodeDkgOutcome(hexToBytes(extraData))

    expect(heads(genesis.players)).toEqual(players)
    expect(heads(genesis.polynomial)).toEqual([groupKey, expect.anything(), expect.anything()])
    expect(genesis).toMatchObject({
      epoch: 0n,
      shareCount: 4,
      dealers: genesis.players,
      revealed: [],
      nextPlayers: genesis.players,
      isNextFullDkg: false,
    })
    expect(bytesToHex(encodeDkgOutcome(genesis))).toBe(extraData)
  })

  test("mainnet's boundary block keeps the genesis key for epoch 1502, and encodes back", () => {
    const [{ rlp }] = read('mainnet', 'raw-blocks.json')
    const { extraData } = decodeTempoBlock(hexToBytes(rlp)).header
    const boundary = decodeDkgOutcome(extraData)
    const genesis = decodeDkgOutcome(hexToBytes(read('genesis', 'presto.json').extraData))

    expect(boundary).toMatchObject({ epoch: 1502n, shareCount: 15 })
    expect(boundary.players).toHaveLength(15)
    expect(boundary.polynomial).toHaveLength(11)
    expect(boundary.polynomial[0]).toBe(genesis.polynomial[0])
    expect(bytesToHex(encodeDkgOutcome(boundary))).toBe(bytesToHex(extraData))
  })

  test("the dev genesis's plain text is no outcome", () => {
    const { extraData } = read('genesis', 'dev.json')

    expect(() => decodeDkgOutcome(hexToBytes(extraData))).toThrow(DecodingError)
  })
})
