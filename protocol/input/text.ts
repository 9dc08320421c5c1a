import { InputError } from '../errors.js'

/** Just under the longest string that a JavaScript engine holds. */
export const maxTextBytes = 500 * 2 ** 20

/** Decodes a file as editors and shells save it: UTF-8 or UTF-16, with or without a mark. */
export function decodeText(bytes: Uint8Array, source = 'input'): string {
  if (bytes.length > maxTextBytes) {
    throw new InputError(`${source}: is larger than the limit of ${maxTextBytes / 2 ** 20} MiB`)
  }
  const encoding = detectEncoding(bytes)
  if (encoding === 'utf-32') throw new InputError(`${source}: is UTF-32; save it as UTF-8`)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch (cause) {
    throw new InputError(`${source}: is not valid ${encoding.toUpperCase()} text`, { cause })
  }
}

/** Without a byte-order mark, the zero bytes of the first character, which is ASCII, tell. */
function detectEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32' {
  const [first, second, third, fourth] = bytes
  if (first === 0 && second === 0) return 'utf-32'
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be'
  if (second === 0 || (first === 0xff && second === 0xfe)) {
    return third === 0 && fourth === 0 ? 'utf-32' : 'utf-16le'
  }
  return 'utf-8'
}
