import { keccak256, pad } from 'viem'
import { describe, expect, test } from 'vitest'
import { currentCommittee } from '../../../precompiles/current-committee/precompile.js'
import { storageCreditsAddress } from '../../../protocol/addresses.js'
import { zeroAddress } from '../../../protocol/bytes.js'
import { rulesAt } from '../../../protocol/rules.js'
import { PrecompileHost } from '../../support/precompile-host.js'

const keys = [pad('0x0a'), pad('0x0b'), pad('0x0c')]
const system = { sender: zeroAddress }

function committeeOfThree() {
  const host = new PrecompileHost('T8', [currentCommittee.address])
  host.call(currentCommittee, 'setCommitteeMembers', [5n, keys], system)
  return host
}

describe('current committee', () => {
  test('it exists from T8', () => {
    expect(currentCommittee.isActive(rulesAt('T7'))).toBe(false)
    expect(currentCommittee.isActive(rulesAt('T8'))).toBe(true)
  })

  test('only the zero address sets it', () => {
    const host = committeeOfThree()

    expect(host.call(currentCommittee, 'setCommitteeMembers', [6n, []]).error).toBe('Unauthorized')
    expect(host.call(currentCommittee, 'getCommitteeMembers').result).toEqual([5n, keys])
  })

  test('a smaller committee clears the leftover keys, and earns no storage credits', () => {
    const host = committeeOfThree()
    const firstKey = BigInt(keccak256(pad('0x01')))

    host.call(currentCommittee, 'setCommitteeMembers', [6n, [keys[2]]], system)

    const slots = [0n, 1n, firstKey, firstKey + 1n, firstKey + 2n]
    const stored = slots.map((slot) => host.state.storage(currentCommittee.address, slot))
    expect(stored).toEqual([6n, 1n, 0x0cn, 0n, 0n])
    expect(host.steps).not.toContainEqual(
      expect.objectContaining({ address: storageCreditsAddress }),
    )
  })
})
