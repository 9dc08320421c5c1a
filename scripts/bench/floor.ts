import assert from 'node:assert/strict'
import { Simulator } from '../../chain/simulator.js'
import { hexToBytes } from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { encodeReceipt } from '../../protocol/receipt.js'
import { encodeSignature } from '../../protocol/signature/codec.js'
import { secp256k1Backend } from '../../protocol/signature/secp256k1-backend.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { mineInFullBlocks } from './growth-cases.js'
import { median, timed } from './measure.js'
import { type Benchmark, duration, times } from './table.js'
import { signTransfers, type Transfer } from './transfers.js'

const paymentCount = 10_000

async function timeRecoveries(transfers: readonly Transfer[]): Promise<number> {
  const inputs = transfers.map(({ raw }) => {
    const { signature, signingHash } = decodeTransaction(hexToBytes(raw))
    assert(signature.type === 'secp256k1')
    const compact = encodeSignature(signature).slice(0, 64)
    return [compact, signature.yParity, hexToBytes(signingHash)] as const
  })
  const backend = secp256k1Backend()
  const { milliseconds } = await timed(() => {
    for (const input of inputs) backend.recover(...input)
  })
  return milliseconds
}

/** Byte strings as long as those that any node must hash to make this chain, if not a few fewer. */
function unavoidablePreimages(simulator: Simulator): Uint8Array[] {
  const { chain, head } = Simulator.runtimeOf(simulator).node
  const lengths: number[] = []
  for (let number = 1n; number <= head.number; number++) {
    const stored = chain.store.block(number)
    assert(stored)
    for (const { signed, receipt } of stored.transactions) {
      if (signed.isSystem) continue
      const { length } = signed.encoded
      // Its hash, its leaf, what was signed, the public key, and the recipient for the bloom.
      lengths.push(length, length, length - 67, 64, 32, encodeReceipt(receipt).length)
    }
    const { accountNodes, accounts } = chain.store
      .state(number - 1n)
      .apply(stored.changes).trieUpdates
    for (const nodes of [accountNodes, ...accounts.map(({ storageNodes }) => storageNodes)]) {
      for (const node of nodes.values()) if (node) lengths.push(node.length)
    }
    // A slot is a hash, and is hashed again for its key in the trie.
    for (const { slots } of accounts) lengths.push(...slots.flatMap(() => [64, 32]))
  }
  return lengths.map((length) => new Uint8Array(length))
}

export const paymentFloor: Benchmark = {
  name: 'floor',
  async run(rounds) {
    const samples: Record<'recovery' | 'hashing' | 'whole', number>[] = []
    let hashCount = 0
    for (let round = 0; round < rounds; round++) {
      const transfers = signTransfers(paymentCount, round * paymentCount)
      const { milliseconds: whole, result } = await timed(() => mineInFullBlocks(transfers))
      const preimages = unavoidablePreimages(result)
      const { milliseconds: hashing } = await timed(() => preimages.forEach(keccak256))
      samples.push({ recovery: await timeRecoveries(transfers), hashing, whole })
      hashCount = preimages.length
    }
    const each = (part: keyof (typeof samples)[number]): number =>
      median(samples.map((sample) => sample[part])) / paymentCount
    const floor = each('recovery') + each('hashing')
    const parts = {
      'Signature recovery': each('recovery'),
      [`Its ${Math.round(hashCount / paymentCount)} hashes`]: each('hashing'),
      'The floor: both': floor,
      'tempo-sim, in process and on one thread': each('whole'),
    }
    return {
      title: 'One payment, from raw bytes to a sealed block',
      columns: ['Part', 'Time', 'Against the floor'],
      rows: Object.entries(parts).map(([part, time]) => [
        part,
        duration(time),
        times(time / floor),
      ]),
    }
  },
}
