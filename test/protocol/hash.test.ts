import { execFileSync } from 'node:child_process'
import { keccak_256 } from '@noble/hashes/sha3.js'
import { expect, test } from 'vitest'
import { bytesToHex } from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { loadWasmKeccak } from '../../protocol/keccak-wasm.js'

const hashOfNothing = '0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470'

test("the WebAssembly keccak equals noble's around its block size and its memory's end", async () => {
  const wasmKeccak = await loadWasmKeccak()
  const inputCapacity = 478 * 136
  const aroundTheEnd = [-137, -136, -1, 0, 1, inputCapacity].map((step) => inputCapacity + step)

  for (const length of [...Array(300).keys(), ...aroundTheEnd, 200_000]) {
    const bytes = Uint8Array.from({ length }, (_, index) => index * 31 + length)

    expect(bytesToHex(wasmKeccak(bytes)), `${length} bytes`).toBe(bytesToHex(keccak_256(bytes)))
  }
})

test('a hash stays as it is when another is taken', () => {
  const first = keccak256(new Uint8Array())
  keccak256(first)

  expect(bytesToHex(first)).toBe(hashOfNothing)
})

test('hashing works without WebAssembly', () => {
  const built = new URL('../../dist/protocol/hash.js', import.meta.url)
  const program = `delete globalThis.WebAssembly; console.log((await import('${built}')).emptyCodeHash)`

  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', program])

  expect(output.toString().trim()).toBe(hashOfNothing)
})
