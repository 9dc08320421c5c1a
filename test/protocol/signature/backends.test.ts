import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { bigIntToBytes, bytesToHex, concatBytes, hexToBytes } from '../../../protocol/bytes.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import {
  loadNativeBackend,
  portableBackend,
} from '../../../protocol/signature/secp256k1-backend.js'
import { hex, privateKey, seeded } from '../arbitraries.js'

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
