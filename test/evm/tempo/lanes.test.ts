import { describe, expect, test } from 'vitest'
import { feeManager } from '../../../precompiles/fee-manager/precompile.js'
import { pathUsdAddress } from '../../../protocol/addresses.js'
import { type Address, bytesToBigInt, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { ed25519PublicKey, signEd25519 } from '../../../protocol/ed25519.js'
import { subblockNonceKey, subblockSigningHash } from '../../../protocol/subblock.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { namedKey } from '../keys.js'
import {
  admin,
  bob,
  eip1559,
  endOfBlock,
  precompileCall,
  TestChain,
  tempo,
  tokenCall,
} from '../test-chain.js'

/** Each uses 21,000 gas. */
const generalTransactions = (count: number) =>
  Array.from({ length: count }, (_, index) =>
    eip1559({ nonce: BigInt(index + 1), gasLimit: 21_000n }),
  )
const roomForTwo = { config: { generalGasLimit: 42_000n } }

describe('lanes without subblocks', () => {
  const payment = eip1559(tokenCall(pathUsdAddress, 'transfer', admin.address, 1n), bob)
  const query = eip1559(tokenCall(pathUsdAddress, 'decimals'), bob)

  test.each([
    ['T4', 'a payment', payment],
    ['T4', 'any call to a token', query],
    ['T5', 'a payment', payment],
  ] as const)('at %s %s may follow a full general lane', async (hardfork, _case, signed) => {
    const chain = new TestChain(hardfork, roomForTwo)

    const { transactions } = await chain.mine([...generalTransactions(2), signed])

    expect(transactions.map(({ receipt }) => receipt.success)).toEqual([true, true, true])
  })

  test.each([
    ['T4', 'a third general transaction', generalTransactions(3)],
    ['T13', 'a third general transaction', generalTransactions(3)],
    ['T5', 'a query to a token', [...generalTransactions(2), query]],
  ] as const)('at %s %s overflows it, whoever checks', async (hardfork, _case, body) => {
    const chain = new TestChain(hardfork, roomForTwo)

    for (const validators of [[], [first.key]]) {
      await expect(chain.import(chain.assemble([...body]), validators)).rejects.toMatchObject({
        reason: 'LaneGas',
      })
    }
  })
})

interface Validator {
  seed: Hex
  key: Hex
  feeRecipient: Address
}

function validator(name: string): Validator {
  const { privateKey: seed, address: feeRecipient } = namedKey(name)
  return { seed, key: ed25519PublicKey(seed), feeRecipient }
}

const [first, second, outsider] = [validator('first'), validator('second'), validator('outsider')]
const validatorSet = [first.key, second.key]

function within({ key }: Validator, nonce = 0n, gasLimit = 300_000n) {
  return tempo({ nonceKey: subblockNonceKey(key), nonce, gasLimit }, bob)
}

/** Of 10,000,000 gas a tenth is shared, which gives each of two validators 500,000. */
const newChain = () => new TestChain('T3', { ...roomForTwo, gasLimit: 10_000_000n })

function declare({ seed, key, feeRecipient }: Validator, ...transactions: SignedTransaction[]) {
  const hash = subblockSigningHash({ parentHash: newChain().head.hash, feeRecipient, transactions })
  const signature = signEd25519(seed, { namespace: '', message: hexToBytes(hash) })
  return { validator: key, feeRecipient, signature: hexToBytes(signature) }
}

const ending = (...subblocks: ReturnType<typeof declare>[]) => endOfBlock(1n, subblocks)

describe('subblocks', () => {
  const [one, two] = [within(first), within(second)]

  test('the fee of each goes to the recipient that it declares', async () => {
    const chain = newChain()
    const body = [...generalTransactions(1), one, two]
    const block = await chain.build([...body, ending(declare(first, one), declare(second, two))])

    await chain.import(block, validatorSet)

    const query = precompileCall(feeManager, 'collectedFees', second.feeRecipient, pathUsdAddress)
    const { output } = await chain.run(eip1559({ ...query, gasLimit: 100_000n }, admin))
    // 271,000 gas at 20 gwei, less the 0.3% that the pool keeps.
    expect(bytesToBigInt(output)).toBe((5_420n * 9_970n) / 10_000n)
  })

  test('the proposer may overflow its lanes by what declared subblocks leave unreserved', async () => {
    const chain = newChain()
    const large = within(first, 0n, 479_000n)
    const body = [large, ...generalTransactions(1), ending(declare(first, large))]

    const { transactions } = await chain.import(await chain.build(body), validatorSet)

    expect(transactions.map(({ outcome }) => outcome.gasUsed)).toEqual([271_000n, 21_000n, 0n])
  })

  const [tooLarge, nearlyFull] = [within(first, 0n, 500_001n), within(first, 0n, 479_001n)]

  test.each<[string, RegExp, () => SignedTransaction[]]>([
    ['comes from no validator', /is no validator/, () => [ending(declare(outsider))]],
    ['is declared twice', /two subblocks/, () => [ending(declare(first), declare(first))]],
    ['was signed with other transactions', /bad signature/, () => [one, ending(declare(first))]],
    ['reserves more than its share', /exceeds/, () => [tooLarge, ending(declare(first, tooLarge))]],
    [
      'is out of its declared order',
      /declared order/,
      () => [two, one, ending(declare(first), declare(second, two))],
    ],
    [
      'leaves too little for what follows',
      /21000 gas lies outside the lanes, and 20999 may/,
      () => [nearlyFull, ...generalTransactions(1), ending(declare(first, nearlyFull))],
    ],
    [
      'is missing, so that nothing may overflow',
      /outside the lanes, and 0 may/,
      () => [...generalTransactions(3), ending()],
    ],
  ])('only a validator refuses a block where one %s', async (_case, message, body) => {
    const chain = newChain()
    const block = await chain.build(body())

    await expect(chain.import(block, validatorSet)).rejects.toThrow(message)
    expect((await chain.import(block)).state.root).toBe(block.header.stateRoot)
  })

  test.each<[string, RegExp, () => SignedTransaction[]]>([
    ['is not declared', /declares no subblock/, () => [one, ending()]],
    [
      'is in two parts',
      /two parts/,
      () => [one, two, within(first, 1n), ending(declare(first), declare(second))],
    ],
    [
      'follows an overflow',
      /section has passed/,
      () => [...generalTransactions(3), one, ending(declare(first, one))],
    ],
  ])('every node refuses a block where one %s', async (_case, message, body) => {
    const chain = newChain()

    await expect(chain.import(chain.assemble(body()))).rejects.toMatchObject({
      reason: 'Subblock',
      message: expect.stringMatching(message),
    })
  })

  test.each([
    ['a subblock transaction', 'Subblock', one],
    ['the system transaction', 'SystemTransaction', ending()],
  ])('from T4 a block may not hold %s', async (_case, reason, signed) => {
    const chain = new TestChain('T4')

    await expect(chain.import(chain.assemble([signed]))).rejects.toMatchObject({ reason })
  })
})
