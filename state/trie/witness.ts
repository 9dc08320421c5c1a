import type { Hex } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { NodeRequest, StateProvider } from './provider.js'

interface WitnessContent {
  /** The RLP of nodes of any tries, in any order. */
  readonly nodes?: Iterable<Uint8Array>
  readonly codes?: Iterable<Uint8Array>
}

/** Trie nodes and codes, found by their hashes: a provider for every version that refers to them. */
export class Witness implements StateProvider {
  private readonly nodesByHash = new Map<Hex, Uint8Array>()
  private readonly codesByHash = new Map<Hex, Uint8Array>()

  constructor(content: WitnessContent = {}) {
    this.add(content)
  }

  get nodes(): Uint8Array[] {
    return [...this.nodesByHash.values()]
  }

  get codes(): Uint8Array[] {
    return [...this.codesByHash.values()]
  }

  add({ nodes = [], codes = [] }: WitnessContent): void {
    for (const node of nodes) this.nodesByHash.set(keccak256Hex(node), node)
    for (const code of codes) this.codesByHash.set(keccak256Hex(code), code)
  }

  node({ hash }: NodeRequest): Uint8Array | undefined {
    return this.nodesByHash.get(hash)
  }

  code(codeHash: Hex): Uint8Array | undefined {
    return this.codesByHash.get(codeHash)
  }
}
