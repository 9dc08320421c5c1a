import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeEthereumBlock, decodeTempoBlock, encodeBlock } from '../../protocol/block.js'
import { concatBytes, equalBytes, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { createReceipt, decodeReceipt, encodeReceipt } from '../../protocol/receipt.js'
import { decodeRlp, encodeRlp } from '../../protocol/rlp.js'
import {
  decodeSystemTransactionData,
  encodeSystemTransactionData,
} from '../../protocol/subblock.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { header, log, seeded, signedFields } from './arbitraries.js'

const sample = (arbitrary, count = 4) => fc.sample<any>(arbitrary, seeded(count))
const signed = (types: string[], count = 4) =>
  types
    .flatMap((type) => sample(signedFields(type), count))
    .map(([transaction, signature]) => new SignedTransaction(transaction, signature))
const ethereumTypes = ['legacy', 'eip2930', 'eip1559', 'eip4844', 'eip7702']

function blocks(extraFields, types: string[]) {
  const withdrawals = [{ index: 1n, validatorIndex: 2n, address: zeroAddress, amount: 3n }]
  const transactions = signed(types, 1)
  return sample(header)
    .map((inner) => ({ ...inner, ...extraFields }))
    .map((header) => encodeBlock({ header, transactions, ommers: [header], withdrawals }))
}

const tempoFields = {
  generalGasLimit: 1n,
  sharedGasLimit: 0n,
  timestampMillisPart: 999n,
  consensusContext: { epoch: 1n, view: 2n, parentView: 1n, proposer: zeroHash },
}

function seededRandom(): (below: number) => number {
  let state = 4217
  return (below) => {
    state = (state * 48_271) % 2_147_483_647
    return state % below
  }
}

/** Changes one node of the tree, so that the RLP stays valid and the field checks are reached. */
function mutateTree(item, random) {
  if (Array.isArray(item) && item.length > 0 && random(8) > 0) {
    const index = random(item.length)
    return item.with(index, mutateTree(item[index], random))
  }
  const longer = Array.isArray(item) ? [...item, 1n] : concatBytes(Uint8Array.of(random(3)), item)
  return [[], [item], 0n, BigInt(random(300)), item.slice(1), item.slice(0, -1), longer][random(7)]
}

function mutate(bytes: Uint8Array, random, suffixLength: number): Uint8Array {
  const at = random(bytes.length)
  if (random(10) === 0) return bytes.slice(0, at)
  if (random(3) === 0) return bytes.with(at, random(256))
  const start = bytes[0]! < 0x80 ? 1 : 0
  const end = bytes.length - suffixLength
  const tree = mutateTree(decodeRlp(bytes.subarray(start, end)), random)
  return concatBytes(bytes.subarray(0, start), encodeRlp(tree), bytes.subarray(end))
}

const reencode = ({ transaction, signature }) =>
  new SignedTransaction(transaction, signature).encoded

test.each([
  {
    name: 'RLP lists',
    seeds: () => [
      encodeRlp([[1n, [[], 200n]], 0n, [[300n], []]]),
      encodeRlp([[new Uint8Array(56)], 5n]),
    ],
    roundTrip: (bytes) => encodeRlp(decodeRlp(bytes)),
  },
  {
    name: 'Ethereum transactions',
    seeds: () => signed(ethereumTypes).map(({ encoded }) => encoded),
    roundTrip: (bytes) => reencode(decodeTransaction(bytes)),
  },
  {
    name: 'Tempo transactions',
    seeds: () => signed(['tempo'], 20).map(({ encoded }) => encoded),
    roundTrip: (bytes) => reencode(decodeTransaction(bytes)),
    normalises: true,
  },
  {
    name: 'Ethereum blocks',
    seeds: () => blocks({}, ethereumTypes),
    roundTrip: (bytes) => encodeBlock(decodeEthereumBlock(bytes)),
  },
  {
    name: 'Tempo blocks',
    seeds: () => blocks(tempoFields, ['legacy', 'eip1559']),
    roundTrip: (bytes) => encodeBlock(decodeTempoBlock(bytes)),
  },
  {
    name: 'receipts',
    seeds: () =>
      ['legacy', 'tempo'].map((type: any) =>
        encodeReceipt(
          createReceipt({ type, success: true, cumulativeGasUsed: 9n, logs: sample(log) }),
        ),
      ),
    roundTrip: (bytes) => encodeReceipt(decodeReceipt(bytes)),
  },
  {
    name: 'subblock metadata',
    seeds: () => {
      const entry = {
        validator: zeroHash,
        feeRecipient: zeroAddress,
        signature: new Uint8Array(64),
      }
      return [encodeSystemTransactionData({ subblocks: [entry, entry], blockNumber: 1n })]
    },
    roundTrip: (bytes) => encodeSystemTransactionData(decodeSystemTransactionData(bytes)),
    suffixLength: 32,
  },
])('mutated $name raise a DecodingError or round-trip', (target) => {
  const random = seededRandom()
  const seeds = target.seeds()
  const counts = { accepted: 0, refused: 0 }
  for (let run = 0; run < 1000; run++) {
    const bytes = mutate(seeds[run % seeds.length]!, random, target.suffixLength ?? 0)
    let encoded: Uint8Array
    try {
      encoded = target.roundTrip(bytes)
    } catch (error) {
      if (!(error instanceof DecodingError)) throw error
      counts.refused++
      continue
    }
    counts.accepted++
    // Normalising a signature may change a byte, but never the length.
    expect(encoded.length, `run ${run}`).toBe(bytes.length)
    const canonical = target.normalises ? target.roundTrip(encoded) : bytes
    expect(equalBytes(encoded, canonical), `run ${run}`).toBe(true)
  }

  expect(counts.accepted).toBeGreaterThan(100)
  expect(counts.refused).toBeGreaterThan(100)
})
