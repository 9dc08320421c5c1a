import { secp256k1 } from '@noble/curves/secp256k1.js'
import { concatBytes } from '../bytes.js'

/** Signatures are r and s in 64 bytes; public keys are uncompressed, in 65. */
export interface Secp256k1Backend {
  readonly name: 'native' | 'portable'
  /** Throws where no key could have made the signature. Accepts a high s. */
  recover(signature: Uint8Array, yParity: number, hash: Uint8Array): Uint8Array
  /** Deterministic by RFC 6979, with a low s. */
  sign(hash: Uint8Array, privateKey: Uint8Array): { signature: Uint8Array; yParity: number }
  publicKey(privateKey: Uint8Array): Uint8Array
}

export const portableBackend: Secp256k1Backend = {
  name: 'portable',
  recover: (signature, yParity, hash) =>
    secp256k1.Signature.fromBytes(concatBytes(Uint8Array.of(yParity), signature), 'recovered')
      .recoverPublicKey(hash)
      .toBytes(false),
  sign(hash, privateKey) {
    const bytes = secp256k1.sign(hash, privateKey, { prehash: false, format: 'recovered' })
    return { signature: bytes.subarray(1), yParity: bytes[0] as number }
  },
  publicKey: (privateKey) => secp256k1.getPublicKey(privateKey, false),
}

interface Addon {
  ecdsaRecover(
    signature: Uint8Array,
    recoveryId: number,
    hash: Uint8Array,
    compressed: boolean,
  ): Uint8Array
  ecdsaSign(hash: Uint8Array, privateKey: Uint8Array): { signature: Uint8Array; recid: number }
  publicKeyCreate(privateKey: Uint8Array, compressed: boolean): Uint8Array
}

/** libsecp256k1, where this is Node and the optional addon is installed and built for it. */
export function loadNativeBackend(): Secp256k1Backend | undefined {
  let addon: Addon
  try {
    // Not an import, which a bundler would follow. Not the package's main entry either, which
    // hides a failure behind a slow fallback of its own.
    const nodeModule = globalThis.process?.getBuiltinModule?.('node:module')
    if (!nodeModule) return undefined
    addon = nodeModule.createRequire(import.meta.url)('secp256k1/bindings.js')
  } catch {
    return undefined
  }
  return {
    name: 'native',
    recover: (signature, yParity, hash) => addon.ecdsaRecover(signature, yParity, hash, false),
    sign(hash, privateKey) {
      const { signature, recid } = addon.ecdsaSign(hash, privateKey)
      return { signature, yParity: recid }
    },
    publicKey: (privateKey) => addon.publicKeyCreate(privateKey, false),
  }
}

let chosenBackend: Secp256k1Backend | undefined

/** The fastest backend at hand, loaded on first use. */
export function secp256k1Backend(): Secp256k1Backend {
  chosenBackend ??= loadNativeBackend() ?? portableBackend
  return chosenBackend
}
