import { describe, expect, test } from 'vitest'
import { withdrawalsRoot } from '../../../evm/block/header-checks.js'
import type { InvalidBlockReason } from '../../../evm/block/invalid-block.js'
import type { TempoBlock } from '../../../protocol/block.js'
import { emptyBytes, type Hex } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import type { TempoHeader } from '../../../protocol/header.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { systemTransaction } from '../../../protocol/transaction/system-transaction.js'
import { assemble } from '../bytecode.js'
import {
  alice,
  chainId,
  contract,
  eip1559,
  endOfBlock,
  nobody,
  now,
  TestChain,
  type TestChainOptions,
  withHeader,
} from '../test-chain.js'

const wrongHash: Hex = `0x${'12'.repeat(32)}`
const transaction = eip1559()

/** The refusal, once it is shown that the parent's state reads as it did. */
async function refusalOf(chain: TestChain, block: TempoBlock) {
  const { state } = chain
  const read = () => [state.root, state.account(alice.address), state.storageRoot(feeToken)]
  const feeToken = '0x20c0000000000000000000000000000000000001'
  const before = read()

  const refusal = await chain.import(block).catch((error) => error)

  expect(refusal.name).toBe('InvalidBlockError')
  expect(read()).toEqual(before)
  return refusal
}

/** Spoils a valid block, and shows that the valid one can still follow the refusal. */
async function refusalOfSpoiled(spoil: (block: TempoBlock, chain: TestChain) => TempoBlock) {
  const chain = new TestChain('T3')
  const block = await chain.build([transaction])

  const refusal = await refusalOf(chain, spoil(block, chain))

  expect((await chain.import(block)).state.account(alice.address)?.nonce).toBe(2n)
  return refusal
}

// A 1024th of the parent's 500,000,000 is 488,281.
describe('a block is refused, and changes nothing', () => {
  test.each<[InvalidBlockReason, Partial<TempoHeader>]>([
    ['ParentHash', { parentHash: wrongHash }],
    ['Number', { number: 2n }],
    ['Timestamp', { timestamp: now - 1n }],
    ['Timestamp', { timestampMillisPart: 1000n }],
    ['GasLimit', { gasLimit: 500_488_281n }],
    ['GasLimit', { gasLimit: 499_511_719n }],
    ['GasUsedAboveLimit', { gasUsed: 500_000_001n }],
    ['BaseFee', { baseFeePerGas: 20_000_000_001n }],
    ['ExtraData', { extraData: new Uint8Array(10_241) }],
    ['Difficulty', { difficulty: 1n }],
    ['Nonce', { nonce: '0x0000000000000001' }],
    ['Ommers', { ommersHash: wrongHash }],
    ['HeaderFields', { requestsHash: undefined }],
    ['HeaderFields', { blockAccessListHash: wrongHash }],
    ['ExcessBlobGas', { excessBlobGas: 131_072n }],
    ['BlobGasUsed', { blobGasUsed: 131_072n }],
    ['SharedGasLimit', { sharedGasLimit: 0n }],
    ['GeneralGasLimit', { generalGasLimit: 30_000_001n }],
    ['WithdrawalsRoot', { withdrawalsRoot: wrongHash }],
    ['TransactionsRoot', { transactionsRoot: wrongHash }],
    ['GasUsed', { gasUsed: 21_001n }],
    ['LogsBloom', { logsBloom: new Uint8Array(256) }],
    ['ReceiptsRoot', { receiptsRoot: wrongHash }],
    ['RequestsHash', { requestsHash: wrongHash }],
    ['StateRoot', { stateRoot: wrongHash }],
  ])('for %s in its header (%#)', async (reason, fields) => {
    expect((await refusalOfSpoiled((block) => withHeader(block, fields))).reason).toBe(reason)
  })

  const withdrawals = [{ index: 0n, validatorIndex: 0n, address: nobody, amount: 1n }]

  test.each<[InvalidBlockReason, string, (block: TempoBlock) => TempoBlock]>([
    ['Ommers', 'an ommer', (block) => ({ ...block, ommers: [block.header] })],
    ['Withdrawals', 'no list of withdrawals', (block) => ({ ...block, withdrawals: undefined })],
    [
      'Withdrawals',
      'a withdrawal',
      (block) =>
        withHeader({ ...block, withdrawals }, { withdrawalsRoot: withdrawalsRoot(withdrawals) }),
    ],
  ])('for %s, with %s', async (reason, _case, spoil) => {
    expect((await refusalOfSpoiled(spoil)).reason).toBe(reason)
  })

  const end = endOfBlock()
  const endWith = (fields: object) =>
    new SignedTransaction({ ...end.transaction, ...fields }, end.signature)

  test.each<[string, SignedTransaction[]]>([
    ['missing', [transaction]],
    ['not last', [end, transaction]],
    ['there twice', [transaction, end, end]],
    ['for another block', [endOfBlock(2n)]],
    ['for another chain', [endWith({ chainId: 1n })]],
    ['given gas', [endWith({ gasLimit: 1n })]],
    ['sent elsewhere', [endWith({ to: nobody })]],
    ['without data', [systemTransaction(chainId, emptyBytes)]],
  ])('for a system transaction that is %s', async (_case, body) => {
    const { reason } = await refusalOfSpoiled((_block, chain) => chain.assemble(body))

    expect(reason).toBe('SystemTransaction')
  })

  test('for an invalid transaction, which it names', async () => {
    const body = [transaction, transaction, end]

    expect(await refusalOfSpoiled((_block, chain) => chain.assemble(body))).toMatchObject({
      reason: 'Transaction',
      transactionIndex: 1,
      cause: { reason: 'NonceTooLow' },
    })
  })

  const reverting = { code: assemble('0 0 REVERT') }
  const depositTopic = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'

  test.each<[InvalidBlockReason, Hardfork, TestChainOptions, SignedTransaction[]]>([
    ['DkgOutcome', 'T8', { config: { epochLength: 2n } }, [transaction]],
    ['LaneGas', 'T4', { config: { generalGasLimit: 20_999n } }, [transaction]],
    ['GasLimit', 'T4', { gasLimit: 4_999n }, []],
    ['Transaction', 'T4', { gasLimit: 10_020_999n }, [transaction, eip1559({ nonce: 2n })]],
    [
      'Transaction',
      'T3',
      { accounts: { [`0x${'00'.repeat(20)}`]: reverting } },
      [transaction, end],
    ],
    [
      'SystemCall',
      'T12',
      { accounts: { '0x00000961ef480eb55e80d19ad83579a64c007002': reverting } },
      [transaction],
    ],
    [
      'Deposit',
      'T12',
      {
        config: { depositContractAddress: contract },
        accounts: { [contract]: { code: assemble(`${depositTopic} 0 0 LOG1`) } },
      },
      [eip1559({ to: contract })],
    ],
  ])('for %s at %s, on a chain that allows it', async (reason, hardfork, options, body) => {
    const chain = new TestChain(hardfork, options)

    expect((await refusalOf(chain, chain.assemble(body))).reason).toBe(reason)
  })

  test('with the field at fault and both its values', async () => {
    const { mismatch } = await refusalOfSpoiled((block) => withHeader(block, { gasUsed: 5n }))

    expect(mismatch).toEqual({ field: 'gasUsed', header: '5', computed: '21000' })
  })
})

test.each<[string, Partial<TempoHeader>]>([
  ['a millisecond after its parent', { timestamp: now - 1n, timestampMillisPart: 1n }],
  ['with the greatest rise in gas limit', { gasLimit: 500_488_280n }],
  ['with the greatest fall in gas limit', { gasLimit: 499_511_720n }],
  ['with 10 KiB of extra data', { extraData: new Uint8Array(10_240) }],
])('a block is imported %s', async (_case, fields) => {
  const { state } = await new TestChain('T3').mine([transaction], fields)

  expect(state.account(alice.address)?.nonce).toBe(2n)
})
