import { sha256 } from '@noble/hashes/sha2.js'
import { type Address, concatBytes, type Hex, hexToBytes } from '../bytes.js'
import { keccak256Hex } from '../hash.js'
import { signatureTags } from './codec.js'
import { verifyP256 } from './p256.js'
import { recoverSecp256k1 } from './secp256k1.js'
import { InvalidSignatureError, type KeychainSignature, type Signature } from './signature.js'
import { webAuthnDigest } from './webauthn.js'

/**
 * The account that a signature speaks for, or an `InvalidSignatureError`. For a keychain signature
 * that is the account it names: whether the key is authorized there is a matter of state.
 */
export function recoverSigner(signature: Signature, hash: Hex): Address {
  const key = recoverKey(signature, hash)
  return signature.type === 'keychain' ? signature.userAddress : key
}

/** As `recoverSigner`, with undefined for a signature that does not hold. */
export function tryRecoverSigner(signature: Signature, hash: Hex): Address | undefined {
  try {
    return recoverSigner(signature, hash)
  } catch (error) {
    if (error instanceof InvalidSignatureError) return undefined
    throw error
  }
}

/** The address of the key that signed. For a keychain signature that is the access key's id. */
export function recoverKey(signature: Signature, hash: Hex): Address {
  switch (signature.type) {
    case 'secp256k1':
      return recoverSecp256k1(signature, hash)
    case 'p256':
      return verifyP256(signature, signature.prehash ? sha256(hexToBytes(hash)) : hexToBytes(hash))
    case 'webAuthn':
      return verifyP256(signature, webAuthnDigest(signature.webAuthnData, hexToBytes(hash)))
    case 'keychain':
      return recoverKey(signature.inner, accessKeySigningHash(signature, hash))
  }
}

/** What an access key signs in order to sign `hash` for an account. */
export function accessKeySigningHash(
  { version, userAddress }: Pick<KeychainSignature, 'version' | 'userAddress'>,
  hash: Hex,
): Hex {
  if (version === 1) return hash
  return keccak256Hex(
    concatBytes(Uint8Array.of(signatureTags.keychainV2), hexToBytes(hash), hexToBytes(userAddress)),
  )
}
