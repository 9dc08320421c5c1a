import fc from 'fast-check'
import * as Bloom from 'ox/Bloom'
import * as Hash from 'ox/Hash'
import { describe, expect, test } from 'vitest'
import { nextBaseFee } from '../../protocol/base-fee.js'
import { cancunBlobParameters, nextExcessBlobGas } from '../../protocol/blob-gas.js'
import {
  decodeEthereumBlock,
  decodeTempoBlock,
  encodeBlock,
  ommersHash,
} from '../../protocol/block.js'
import { bloomMayContain, emptyBloom, logsBloom, mergeBlooms } from '../../protocol/bloom.js'
import { bytesToHex, emptyBytes, hexToBytes, zeroAddress } from '../../protocol/bytes.js'
import {
  decodeEthereumHeader,
  decodeTempoHeader,
  encodeHeader,
  sealHeader,
} from '../../protocol/header.js'
import { createReceipt, decodeReceipt, encodeReceipt } from '../../protocol/receipt.js'
import { decodeRlp, encodeRlp } from '../../protocol/rlp.js'
import {
  decodeSystemTransactionData,
  encodeSystemTransactionData,
  isSubblockNonceKey,
  subblockNonceKey,
  subblockProposer,
  subblockSigningHash,
} from '../../protocol/subblock.js'
import { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { systemTransaction } from '../../protocol/transaction/system-transaction.js'
import { describeShared } from '../support/shared.js'
import { header, hex, log, seeded, signedFields } from './arbitraries.js'
import { listShared, readShared } from './outside-data.js'

const [anyHeader] = fc.sample(header, seeded(1))
const lanes = { generalGasLimit: 1n, sharedGasLimit: 2n, timestampMillisPart: 3n }

describe('headers', () => {
  test('round-trip with any number of optional fields', () => {
    fc.assert(
      fc.property(header, (inner) => {
        const tempo = { ...inner, ...lanes }

        expect(decodeEthereumHeader(encodeHeader(inner))).toEqual(sealHeader(inner))
        expect(decodeTempoHeader(encodeHeader(tempo))).toEqual(sealHeader(tempo))
      }),
      seeded(40),
    )
  })

  test('an optional field needs those before it', () => {
    const gapped = { ...anyHeader, baseFeePerGas: undefined, withdrawalsRoot: anyHeader.stateRoot }

    expect(() => encodeHeader(gapped)).toThrow('withdrawalsRoot must also have baseFeePerGas')
  })

  test.each([
    { context: emptyBytes, fault: 'consensus context must be a list' },
    { context: [1n, 2n, 1n, `0x02${'00'.repeat(31)}`], fault: 'not an Ed25519 public key' },
  ] as const)('refuses: $fault', ({ context, fault }) => {
    const encoded = encodeRlp([1n, 2n, 3n, decodeRlp(encodeHeader(anyHeader)), context])

    expect(() => decodeTempoHeader(encoded)).toThrow(fault)
  })
})

describe('block bodies', () => {
  test.each([
    { type: 'eip4844', header: { ...anyHeader, ...lanes }, decode: decodeTempoBlock },
    { type: 'tempo', header: anyHeader, decode: decodeEthereumBlock },
  ])('the other chain refuses $type transactions', ({ type, header, decode }) => {
    const transactions = fc
      .sample(signedFields(type), seeded(1))
      .map(([transaction, signature]) => new SignedTransaction(transaction, signature))
    const encoded = encodeBlock({ header, transactions, ommers: [], withdrawals: [] })

    expect(() => decode(encoded)).toThrow(`transaction 0: this chain has no ${type} transactions`)
  })

  test('a legacy transaction may not be wrapped in a string', () => {
    const wrapped = systemTransaction(1n, emptyBytes).encoded
    const encoded = encodeRlp([decodeRlp(encodeHeader(anyHeader)), [wrapped], []])

    expect(() => decodeEthereumBlock(encoded)).toThrow('must start with a type byte')
  })
})

describe('receipts', () => {
  test.each([
    { type: 'legacy', success: true, start: '0xf9010801' },
    { type: 'tempo', success: false, start: '0x76f9010880' },
  ] as const)('a $type receipt has its type, status and gas', ({ type, success, start }) => {
    const receipt = createReceipt({ type, success, cumulativeGasUsed: 21_000n, logs: [] })

    expect(bytesToHex(encodeReceipt(receipt))).toBe(`${start}825208b90100${'00'.repeat(256)}c0`)
  })

  test('round-trip, with blooms that ox reads as we do', () => {
    const logs = fc.array(log, { minLength: 1, maxLength: 4 })
    fc.assert(
      fc.property(logs, hex(32), (logs, other) => {
        const receipt = createReceipt({
          type: 'eip1559',
          success: true,
          cumulativeGasUsed: 1n,
          logs,
        })
        const bloom = bytesToHex(receipt.logsBloom)

        expect(decodeReceipt(encodeReceipt(receipt))).toEqual(receipt)
        expect(bytesToHex(mergeBlooms(logs.map((each) => logsBloom([each]))))).toBe(bloom)
        expect(bloomMayContain(receipt.logsBloom, other)).toBe(Bloom.contains(bloom, other))
        for (const entry of logs.flatMap(({ address, topics }) => [address, ...topics])) {
          expect(Bloom.contains(bloom, entry)).toBe(true)
          expect(bloomMayContain(receipt.logsBloom, entry)).toBe(true)
          expect(bloomMayContain(emptyBloom, entry)).toBe(false)
        }
      }),
      seeded(30),
    )
  })
})

describe('subblocks', () => {
  const validator = `0x00${'ab'.repeat(31)}` as const

  test("a nonce key holds the start of the validator's key", () => {
    const nonceKey = subblockNonceKey(validator, 7n)

    expect(nonceKey.toString(16)).toBe(`5b00${'ab'.repeat(14)}${'00'.repeat(15)}07`)
    expect(subblockProposer({ type: 'tempo', nonceKey } as any)).toBe(`0x00${'ab'.repeat(14)}`)
    expect(isSubblockNonceKey(nonceKey >> 8n)).toBe(false)
  })

  test('a validator signs the version, parent, fee recipient and transactions', () => {
    const subblock = { parentHash: validator, feeRecipient: zeroAddress, transactions: [] }

    expect(subblockSigningHash(subblock)).toBe(
      Hash.keccak256(`0x78f83801a0${validator.slice(2)}94${'00'.repeat(20)}c0`),
    )
  })

  test('metadata is followed by the block number', () => {
    const subblocks = [{ validator, feeRecipient: zeroAddress, signature: Uint8Array.of(9) }]
    const data = { subblocks, blockNumber: 5n }
    const raw = `0xf83af83801a0${validator.slice(2)}94${'00'.repeat(20)}09${'00'.repeat(31)}05`

    expect(bytesToHex(encodeSystemTransactionData(data))).toBe(raw)
    expect(decodeSystemTransactionData(hexToBytes(raw))).toEqual(data)
    expect(() => decodeSystemTransactionData(hexToBytes(raw.replace('01a0', '02a0')))).toThrow(
      'unknown subblock version 2',
    )
  })
})

describeShared('real blocks', () => {
  test("mainnet's epoch boundary decodes and encodes to the same bytes", () => {
    const [{ number, rlp }] = readShared('mainnet/raw-blocks.json')
    const block = decodeTempoBlock(hexToBytes(rlp))

    expect(block.header.number).toBe(BigInt(number))
    expect(block.header.consensusContext?.epoch).toBe(1501n)
    expect(bytesToHex(encodeBlock(block))).toBe(rlp)
  })

  test("mainnet's first blocks hash, and end with the system transaction that we build", () => {
    const { blocks } = readShared('mainnet/blocks-from-genesis.json')
    expect(blocks.length).toBeGreaterThan(10)
    for (const { rlp, parentHeader } of blocks) {
      const block = decodeTempoBlock(hexToBytes(rlp))
      const system = block.transactions.at(-1)!
      const data = decodeSystemTransactionData((system.transaction as any).data)

      expect(bytesToHex(encodeBlock(block))).toBe(rlp)
      expect(data.blockNumber).toBe(block.header.number)
      expect(systemTransaction(4217n, encodeSystemTransactionData(data)).hash).toBe(system.hash)
      if (parentHeader) {
        expect(decodeTempoHeader(hexToBytes(parentHeader)).hash).toBe(block.header.parentHash)
      }
    }
  })

  test("Ethereum's blocks hash, round-trip, and follow from their parents' fees", () => {
    const cases = listShared('ethereum-tests/BlockchainTests')
      .filter((file) => /\/ValidBlocks\/bcEIP(1559|4844)|bc4895-withdrawals\/two/.test(file))
      .flatMap((file) => Object.values<any>(readShared(file)))
    let withdrawals = 0
    for (const { genesisRLP, blocks } of cases) {
      let parent = decodeEthereumBlock(hexToBytes(genesisRLP)).header
      for (const { rlp, blockHeader } of blocks.filter((block) => !block.expectException)) {
        const block = decodeEthereumBlock(hexToBytes(rlp))

        expect(bytesToHex(encodeBlock(block))).toBe(rlp)
        expect(block.header).toMatchObject({
          hash: blockHeader.hash,
          ommersHash: ommersHash(block.ommers),
          baseFeePerGas: nextBaseFee(parent),
          excessBlobGas: nextExcessBlobGas(parent, cancunBlobParameters),
        })
        withdrawals += block.withdrawals!.length
        parent = block.header
      }
    }
    expect(withdrawals).toBeGreaterThan(0)
  })
})
