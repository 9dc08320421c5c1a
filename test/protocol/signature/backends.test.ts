import { keccak_256 } from '@noble/hashes/sha3.js'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { bigIntToBytes, bytesToHex, concatBytes, hexToBytes } from '../../../protocol/bytes.js'
import { keccak256Hex } from '../../../protocol/hash.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import {
  loadNativeBackend,
  portableBackend,
} from '../../../protocol/signature/secp256k1-backend.js'
import { hex, privateKey, seeded } from '../arbitraries.js'

test('the fast keccak equals the portable one at every length around its block size', () => {
  for (const length of [...Array(300).keys(), 16_383, 16_384, 16_385, 100_000]) {
    const bytes = Uint8Array.from({ length }, (_, index) => index * 31 + length)

    expect(keccak256Hex(bytes), `${length} bytes`).toBe(bytesToHex(keccak_256(bytes)))
  }
})

const native = loadNativeBackend()!

describe.skipIf(!native)('the native and portable secp256k1', () => {
  test('sign, derive and recover alike', () => {
    fc.assert(
      fc.property(privateKey.map(hexToBytes), hex(32).map(hexToBytes), (key, hash) => {
        const { signature, yParity } = native.sign(hash, key)
        const publicKey = native.publicKey(key)

        expect(portableBackend.sign(hash, key)).toEqual({ signature, yParity })
        expect(portableBackend.publicKey(key)).toEqual(publicKey)
        expect(portableBackend.recover(signature, yParity, hash)).toEqual(publicKey)
        expect(native.recover(signature, yParity, hash)).toEqual(publicKey)
      }),
      seeded(15),
    )
  })

  test('accept and refuse the same values at the edges', () => {
    // No point has the x coordinate 5.
    const edges = [0n, 1n, 5n, secp256k1Order - 1n, secp256k1Order, 2n ** 256n - 1n]
    const outcomes = (backend) =>
      edges.flatMap((r) =>
        edges.flatMap((s) =>
          [0, 0xff].map((fill) => {
            const signature = concatBytes(bigIntToBytes(r, 32), bigIntToBytes(s, 32))
            try {
              return bytesToHex(backend.recover(signature, 1, new Uint8Array(32).fill(fill)))
            } catch {
              return 'refused'
            }
          }),
        ),
      )
    const expected = outcomes(native)

    expect(outcomes(portableBackend)).toEqual(expected)
    expect(expected).toContain('refused')
    expect(new Set(expected).size).toBeGreaterThan(5)
  })
})
