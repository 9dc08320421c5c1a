import { isIP } from 'node:net'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { bytesToHex, hexToBytes } from '../../protocol/bytes.js'
import { formatIp, parseIp, parseSocketAddress } from '../../protocol/endpoint.js'

describe('socket addresses', () => {
  test.each([
    ['192.0.2.1:80', '0xc0000201', 0, 80],
    ['0.0.0.0:0000000', '0x00000000', 0, 0],
    ['[::1]:65535', '0x00000000000000000000000000000001', 0, 65_535],
    ['[FE80::1%004294967295]:1', '0xfe800000000000000000000000000001', 2 ** 32 - 1, 1],
    ['[1:2:3:4:5::192.0.2.1]:1', '0x000100020003000400050000c0000201', 0, 1],
    ['[1:2:3:4:5:6:7::]:1', '0x00010002000300040005000600070000', 0, 1],
  ])('%s is accepted', (text, ip, scopeId, port) => {
    expect(parseSocketAddress(text)).toEqual({ ip: hexToBytes(ip), scopeId, port })
  })

  test.each([
    '',
    '192.0.2.1',
    '192.0.2.1:',
    '192.0.2.1:65536',
    '192.0.2.1:+80',
    '192.0.2.1:80\n',
    '192.0.02.1:80',
    '192.0.2.256:80',
    '192.0.2.1%1:80',
    '[192.0.2.1]:80',
    'example.com:80',
    '::1:80',
    '[]:80',
    '[::1%eth0]:80',
    '[::1%4294967296]:80',
    '[1:2:3:4::5:6:7:8]:80',
    '[192.0.2.1::]:80',
    '[:::]:80',
    '[00001::]:80',
  ])('%j is refused', (text) => {
    expect(parseSocketAddress(text)).toBeUndefined()
  })
})

describe('IP addresses', () => {
  test.each([
    ['0:0:0:0:0:0:0:0', '::'],
    ['2001:0DB8:0:0:0:0:0:00AB', '2001:db8::ab'],
    ['1:0:0:2:3:0:0:4', '1::2:3:0:0:4'],
    ['1:0:0:2:0:0:0:3', '1:0:0:2::3'],
    ['1:2:3::5:6:7:8', '1:2:3:0:5:6:7:8'],
    ['::ffff:c000:201', '::ffff:192.0.2.1'],
    ['::192.0.2.1', '::c000:201'],
  ])('%s is printed as %s', (text, printed) => {
    expect(formatIp(parseIp(text) as Uint8Array)).toBe(printed)
  })

  test('without a zone, the texts that parse are those that Node accepts', () => {
    const piece = fc.oneof(
      { weight: 8, arbitrary: fc.constantFrom('0', '1', 'aB', '00f', 'ffff') },
      { weight: 2, arbitrary: fc.constantFrom('', '1.2.3.4') },
      { weight: 1, arbitrary: fc.constantFrom('12345', 'g', '1.2.3', '01.2.3.4', '1.2.3.256') },
    )
    const texts = fc
      .sample(fc.array(piece, { maxLength: 9 }), { seed: 1, numRuns: 10_000 })
      .map((pieces) => pieces.join(':'))
    const accepted = texts.filter((text) => isIP(text) !== 0)

    expect(accepted.length).toBeGreaterThan(500)
    expect(texts.filter((text) => parseIp(text))).toEqual(accepted)
  })

  test('IPv6 that is not mapped IPv4 is printed as URLs print it, and parses back', () => {
    const groups = fc.array(fc.constantFrom('0000', '0000', '0001', '0a00', 'fffe'), {
      minLength: 8,
      maxLength: 8,
    })
    const property = fc.property(groups, (parts) => {
      const printed = formatIp(hexToBytes(`0x${parts.join('')}`))

      expect(`[${printed}]`).toBe(new URL(`http://[${parts.join(':')}]`).hostname)
      expect(bytesToHex(parseIp(printed) as Uint8Array)).toBe(`0x${parts.join('')}`)
    })
    fc.assert(property, { seed: 1, numRuns: 500 })
  })
})

test('damaged socket addresses are refused, or read as Node reads their parts', () => {
  const seeds = ['10.0.200.1:8000', '[2001:db8::1]:65535', '[::ffff:1.2.3.4]:0', '[fe80::1%3]:9']
  const edit = fc.tuple(fc.nat(20), fc.nat(2), fc.constantFrom('', ...'019afg.:[]%+- \u0000é'))
  const damage = fc.tuple(fc.constantFrom(...seeds), fc.array(edit, { minLength: 1, maxLength: 2 }))
  let accepted = 0
  for (const [seed, edits] of fc.sample(damage, { seed: 1, numRuns: 3_000 })) {
    const characters = [...seed]
    for (const [position, removed, added] of edits) characters.splice(position, removed, added)
    const text = characters.join('')
    const address = parseSocketAddress(text)
    if (!address) continue
    const [, v4, v6, port] = /^(?:([\d.]+)|\[([^%]+)(?:%\d+)?\]):(\d+)$/.exec(text) ?? []
    expect([isIP(v4 ?? v6), address.port], text).toEqual([v4 ? 4 : 6, Number(port)])
    expect(address.port).toBeLessThan(65_536)
    accepted++
  }
  expect(accepted).toBeGreaterThan(200)
  expect(accepted).toBeLessThan(2_000)
})
