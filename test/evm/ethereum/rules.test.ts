import { describe, expect, test } from 'vitest'
import { BlockExecutor } from '../../../evm/block/executor.js'
import { defaultDepositContract, systemContracts } from '../../../evm/block/system-calls.js'
import { runTransaction } from '../../../evm/runner.js'
import { encodeBlock } from '../../../protocol/block.js'
import { hexToBytes, maxUint64, zeroHash } from '../../../protocol/bytes.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'
import { emptyRequestsHash, sealHeader } from '../../../protocol/header.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { op } from '../bytecode.js'
import { contract, environmentAt, header, other, sender, signed, stateWith } from './chain.js'

function run(fork: EvmVersion, transaction: SignedTransaction, state = stateWith()) {
  const { protocol, block } = environmentAt(fork)
  return runTransaction(protocol, block, state, transaction)
}

/** 'valid', or the reason of the refusal. */
const verdict = (work: Promise<unknown>) =>
  work.then(
    () => 'valid',
    (error) => error.reason ?? error,
  )

const blobs = (count: number) => ({
  type: 'eip4844',
  maxFeePerBlobGas: 1n,
  blobVersionedHashes: Array(count).fill(`0x01${'00'.repeat(31)}`),
})
const data = new Uint8Array(1000).fill(1)
const setCode = {
  type: 'eip7702',
  authorizationList: [{ chainId: 1n, address: other, nonce: 0n, yParity: 0, r: 1n, s: 1n }],
}

describe('Ethereum transactions', () => {
  test.each<[EvmVersion, string, object, string]>([
    ['prague', 'gas over 2^24', { gasLimit: 2n ** 24n + 1n }, 'valid'],
    ['osaka', 'gas of 2^24', { gasLimit: 2n ** 24n }, 'valid'],
    ['osaka', 'gas over 2^24', { gasLimit: 2n ** 24n + 1n }, 'GasLimitAboveCap'],
    ['cancun', 'gas below the calldata floor', { data, gasLimit: 60_999n }, 'valid'],
    ['prague', 'gas below the calldata floor', { data, gasLimit: 60_999n }, 'GasLimitBelowFloor'],
    ['prague', 'gas at the calldata floor', { data, gasLimit: 61_000n }, 'valid'],
    ['cancun', '6 blobs', blobs(6), 'valid'],
    ['cancun', '7 blobs', blobs(7), 'TooManyBlobs'],
    ['prague', '9 blobs', blobs(9), 'valid'],
    ['prague', '10 blobs', blobs(10), 'TooManyBlobs'],
    ['osaka', '6 blobs', blobs(6), 'valid'],
    ['osaka', '7 blobs', blobs(7), 'TooManyBlobs'],
    ['cancun', 'no blob fee', { ...blobs(1), maxFeePerBlobGas: 0n }, 'BlobFeeCapBelowBaseFee'],
    [
      'cancun',
      'a blob fee cap beyond its means',
      { ...blobs(1), maxFeePerBlobGas: 10n ** 13n },
      'InsufficientFunds',
    ],
    ['cancun', 'a fee cap that overflows', { maxFeePerGas: 2n ** 255n }, 'InsufficientFunds'],
    ['cancun', 'the highest nonce', { nonce: maxUint64 }, 'NonceOverflow'],
    ['cancun', 'an authorization', setCode, 'TypeNotSupported'],
    ['prague', 'an authorization', setCode, 'valid'],
    ['prague', 'no authorization', { ...setCode, authorizationList: [] }, 'EmptyAuthorizationList'],
    [
      'osaka',
      "Tempo's type",
      { type: 'tempo', calls: [], nonceKey: 0n, authorizationList: [] },
      'TypeNotSupported',
    ],
  ])('%s, with %s', async (fork, _, fields, expected) => {
    expect(await verdict(run(fork, signed(fields)))).toBe(expected)
  })

  test("Tempo's system signature is no signature", async () => {
    const { transaction } = signed({ type: 'legacy', gasPrice: 10n })
    const unsigned = new SignedTransaction(transaction, {
      type: 'secp256k1',
      r: 0n,
      s: 0n,
      yParity: 0,
    })
    expect(await verdict(run('cancun', unsigned))).toBe('InvalidSignature')
  })

  test.each([
    ['cancun', 'SenderHasCode'],
    ['prague', 'valid'],
  ] as const)('%s, from a sender that delegates', async (fork, expected) => {
    const state = stateWith({ [sender]: { code: hexToBytes(`0xef0100${other.slice(2)}`) } })
    expect(await verdict(run(fork, signed(), state))).toBe(expected)
  })

  test.each([
    ['cancun', 37_000n],
    ['prague', 61_000n],
  ] as const)('%s charges 1,000 bytes of calldata %s gas', async (fork, gas) => {
    expect((await run(fork, signed({ data }))).gasUsed).toBe(gas)
  })

  test('the producer earns the tip, and the base and blob fees are burnt', async () => {
    const { changes, fee } = await run('cancun', signed({ ...blobs(1), value: 5n }))
    const paid = 21_000n * 8n + 131_072n
    expect(fee).toEqual({ payer: sender, token: undefined, amount: paid })
    expect(changes.get(sender)?.after?.balance).toBe(10n ** 18n - paid - 5n)
    expect(changes.get(header.beneficiary)?.after?.balance).toBe(21_000n)
  })

  test('an empty account is removed by a touch, and a tip of zero creates none', async () => {
    const { changes } = await run(
      'cancun',
      signed({ maxPriorityFeePerGas: 0n }),
      stateWith({ [contract]: {} }),
    )
    expect(changes.get(contract)).toMatchObject({ after: undefined })
    expect(changes.has(header.beneficiary)).toBe(false)
  })
})

describe('Ethereum blocks', () => {
  const { withdrawalRequests, consolidationRequests } = systemContracts
  const idle = {
    [withdrawalRequests]: { code: op('STOP') },
    [consolidationRequests]: { code: op('STOP') },
  }

  function executorAt(fork: EvmVersion, accounts = {}) {
    const { network, input } = environmentAt(fork)
    return new BlockExecutor(network, stateWith(accounts), input)
  }

  test.each([
    ['cancun', 6],
    ['prague', 9],
    ['osaka', 9],
  ] as const)('%s has room for %i blobs', async (fork, room) => {
    const executor = executorAt(fork, idle)
    await executor.execute(signed(blobs(4)))
    expect(await verdict(executor.execute(signed({ ...blobs(room - 3), nonce: 1n })))).toBe(
      'BlobGasAboveBlock',
    )
    await executor.execute(signed({ ...blobs(room - 4), nonce: 1n }))
    expect((await executor.finish()).blobGasUsed).toBe(BigInt(room) * 131_072n)
  })

  test.each<[EvmVersion, string, object, string]>([
    ['cancun', 'missing', {}, 'valid'],
    ['prague', 'missing', { ...idle, [consolidationRequests]: {} }, 'SystemContractEmpty'],
    [
      'prague',
      'reverting',
      { ...idle, [withdrawalRequests]: { code: op('REVERT', 0, 0) } },
      'SystemCall',
    ],
  ])('%s, with a request contract %s', async (fork, _, accounts, expected) => {
    expect(await verdict(executorAt(fork, accounts).finish())).toBe(expected)
  })

  test('a malformed deposit event spoils the block', async () => {
    const topic = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'
    const executor = executorAt('prague', {
      ...idle,
      [defaultDepositContract]: { code: op('LOG1', 0, 576, topic) },
    })
    await executor.execute(signed({ to: defaultDepositContract }))
    expect(await verdict(executor.finish())).toBe('Deposit')
  })

  test.each([
    ['prague', 8_388_609, 'valid'],
    ['osaka', 8_388_608, 'valid'],
    ['osaka', 8_388_609, 'BlockSize'],
  ] as const)('%s, with %i bytes', async (fork, size, expected) => {
    const parent = sealHeader({ ...header, number: 0n, timestamp: 0n, parentHash: zeroHash })
    const blockWith = (length: number) => ({
      header: sealHeader({ ...header, parentHash: parent.hash, requestsHash: emptyRequestsHash }),
      transactions: [
        new SignedTransaction(
          { ...signed().transaction, data: new Uint8Array(length) } as any,
          signed().signature,
        ),
      ],
      ommers: [],
      withdrawals: [],
    })
    const block = blockWith(size - (encodeBlock(blockWith(100_000)).length - 100_000))
    expect(encodeBlock(block).length).toBe(size)
    const validate = async () => environmentAt(fork).network.validate(block, parent)
    expect(await verdict(validate())).toBe(expected)
  })
})
