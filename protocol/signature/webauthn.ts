import { sha256 } from '@noble/hashes/sha2.js'
import { concatBytes } from '../bytes.js'
import { InvalidSignatureError } from './signature.js'

/** The relying party's hash, the flags and the signature counter. */
const authenticatorDataLength = 37
const flagsOffset = 32
const flag = { userPresent: 0x01, userVerified: 0x04, attestation: 0x40, extensions: 0x80 } as const

/** Checks that the data is an assertion over `hash`, and returns the digest that the key signed. */
export function webAuthnDigest(webAuthnData: Uint8Array, hash: Uint8Array): Uint8Array {
  if (webAuthnData.length < authenticatorDataLength + 32) throw invalid('data is too short')
  const flags = webAuthnData[flagsOffset] as number
  if (!(flags & (flag.userPresent | flag.userVerified))) {
    throw invalid('user is neither present nor verified')
  }
  if (flags & flag.attestation) throw invalid('assertion carries attested credential data')
  if (flags & flag.extensions) throw invalid('assertion carries extensions')

  const clientData = webAuthnData.subarray(authenticatorDataLength)
  const [type, challenge] = typeAndChallenge(String.fromCharCode(...clientData))
  if (type !== '"webauthn.get"') throw invalid('client data is not of type webauthn.get')
  if (challenge !== `"${base64Url(hash)}"`) throw invalid('challenge is not the signed hash')

  return sha256(concatBytes(webAuthnData.subarray(0, authenticatorDataLength), sha256(clientData)))
}

/**
 * The source text of the two fields, in JSON that has one character per byte.
 *
 * The node's parser decides what is valid, and differs from `JSON.parse`. It refuses an escape in
 * either value and a repeat of either field, checks Unicode in top-level keys but not in values
 * that it skips, and takes an array of the two values in place of the object.
 */
function typeAndChallenge(json: string): readonly (string | undefined)[] {
  try {
    JSON.parse(json)
  } catch {
    throw invalid('client data is not JSON')
  }
  const tokens = json.match(/"(?:[^"\\]|\\.)*"|[^ \t\r\n]/g) ?? []
  if (tokens[0] === '[' && tokens.length === 5) return [tokens[1], tokens[3]]
  if (tokens[0] !== '{') throw invalid('client data is not an object')

  const fields = new Map<string, string | undefined>()
  let depth = 0
  for (const [index, token] of tokens.entries()) {
    if (token === '{' || token === '[') depth++
    if (token === '}' || token === ']') depth--
    if (depth !== 1 || tokens[index + 1] !== ':') continue
    const key = decodeKey(token)
    if (key !== 'type' && key !== 'challenge') continue
    if (fields.has(key)) throw invalid(`client data repeats its ${key}`)
    fields.set(key, tokens[index + 2])
  }
  return [fields.get('type'), fields.get('challenge')]
}

function decodeKey(token: string): string {
  let key: string
  try {
    const bytes = Uint8Array.from(token, (character) => character.charCodeAt(0))
    key = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes))
  } catch {
    throw invalid('client data has a key that is not UTF-8')
  }
  if (/\p{Surrogate}/u.test(key)) throw invalid('client data has a key with a lone surrogate')
  return key
}

function base64Url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '')
}

function invalid(reason: string): InvalidSignatureError {
  return new InvalidSignatureError(`WebAuthn ${reason}`)
}
