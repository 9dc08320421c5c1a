import { bytesToHex, type Hex } from '../../protocol/bytes.js'
import { ed25519PublicKey, type NamespacedMessage, signEd25519 } from '../../protocol/ed25519.js'
import { derive } from './seed.js'
import { seededPrivateKey } from './validators.js'

/** The Ed25519 keys that the simulated validators sign with. */
export class Keyring {
  readonly #seed: string
  readonly #seededCount: number
  readonly #keys: Map<Hex, Hex>
  #derived = 0

  /** Holds `privateKeys`, and the first `seededCount` validators of the seed. */
  constructor(seed: string, seededCount: number, privateKeys: readonly Hex[]) {
    this.#seed = seed
    this.#seededCount = seededCount
    this.#keys = new Map(privateKeys.map((key) => [ed25519PublicKey(key), key]))
  }

  has(publicKey: Hex): boolean {
    while (!this.#keys.has(publicKey) && this.#derived < this.#seededCount) {
      const key = seededPrivateKey(this.#seed, this.#derived++)
      this.#keys.set(ed25519PublicKey(key), key)
    }
    return this.#keys.has(publicKey)
  }

  /** Where the key is not ours a stand-in signs, and the signature does not verify. */
  sign(publicKey: Hex, message: NamespacedMessage): Hex {
    const key = this.has(publicKey) ? this.#keys.get(publicKey) : undefined
    return signEd25519(key ?? bytesToHex(derive(this.#seed, publicKey), 0, 32), message)
  }
}
