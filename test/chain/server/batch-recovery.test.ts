import { once } from 'node:events'
import { availableParallelism } from 'node:os'
import { Worker } from 'node:worker_threads'
import { describe, expect, onTestFinished, test } from 'vitest'
import { BatchRecovery } from '../../../chain/server/batch-recovery.js'
import { type RecoveryOffer, RecoveryQueue } from '../../../chain/server/recovery-queue.js'
import { startServer } from '../../../chain/server/server.js'
import { bytesToHex, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import { decodeTransaction } from '../../../protocol/transaction/envelope.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { accessKeySigner, namedKey, type Signer } from '../../evm/keys.js'
import { signed, transfer } from '../explain/scene.js'

const sending = (raw: unknown, id = 0, method = 'eth_sendRawTransaction') =>
  ({ jsonrpc: '2.0', id, method, params: [raw] }) as any

const payment = (index: number): Hex => signed([transfer(1n)], { nonceKey: BigInt(1 + index) }).raw

function resigned(raw: Hex, sign: (original: SignedTransaction) => any): Hex {
  const original = decodeTransaction(hexToBytes(raw))
  return bytesToHex(new SignedTransaction(original.transaction, sign(original)).encoded)
}

const signedBy = (signer: Signer, index: number) =>
  resigned(payment(index), ({ signingHash }) => signer.sign(signingHash))

describe.skipIf(availableParallelism() === 1)('the senders of a large batch', () => {
  const keys = Array.from({ length: 60 }, (_, index) => namedKey(`sender ${index}`))
  const account = namedKey('account').address
  const passkey = namedKey('passkey', 'p256')
  const cases = [
    ...keys.map((key) => ({ signer: key as Signer, accessKeyId: undefined })),
    { signer: passkey, accessKeyId: undefined },
    { signer: accessKeySigner(account, passkey), accessKeyId: passkey.address },
    { signer: accessKeySigner(account, keys[0]!, 1), accessKeyId: keys[0]!.address },
    { signer: accessKeySigner(account, keys[1]!, 2), accessKeyId: keys[1]!.address },
  ]
  const batch = () => cases.map(({ signer }, index) => sending(signedBy(signer, index)))

  function expectSigners(recovery: BatchRecovery, requests: any[]) {
    const found = requests.map((request) => (recovery.paramsOf(request)![0] as any).signers)
    expect(found).toEqual(
      cases.map(({ signer: { address }, accessKeyId }) => ({
        sender: address,
        feePayer: address,
        accessKeyId,
      })),
    )
  }

  test('are recovered by this thread when no worker turns up', () => {
    const requests = batch()

    expectSigners(BatchRecovery.of(requests, () => {})!, requests)
  })

  test('are recovered by the worker when it gets there first', async () => {
    const worker = new Worker(
      new URL('../../../dist/chain/server/recovery-worker.js', import.meta.url),
    )
    onTestFinished(async () => void (await worker.terminate()))
    await once(worker, 'online')
    const requests = batch()
    const offers: RecoveryOffer[] = []
    const recovery = BatchRecovery.of(requests, (offer) => offers.push(offer))!
    for (const offer of offers) worker.postMessage(offer)
    const { memory, end } = offers.at(-1)!

    expect(end).toBe(cases.length - 2)
    await expect
      .poll(() => new RecoveryQueue(memory).isDone(end - 1), { timeout: 30_000 })
      .toBe(true)
    expectSigners(recovery, requests)
  })
})

test('a large batch gets the answers that its requests get one by one', async () => {
  const faulty = [
    resigned(payment(100), ({ signature: { r, s, yParity } }: any) => ({
      type: 'secp256k1',
      r,
      s: secp256k1Order - s,
      yParity: 1 - yParity,
    })),
    // No point of the curve has the x coordinate 5.
    resigned(payment(101), ({ signature }) => ({ ...signature, r: 5n })),
    payment(0),
    payment(102).slice(0, -2),
    '0x',
    '0xzz',
    7,
  ]
  const raws = [...Array.from({ length: 60 }, (_, index) => payment(index)), ...faulty]
  const requests = [...raws, payment(103).slice(2).toUpperCase()].map((raw, id) => sending(raw, id))
  async function answers(bodies: unknown[]) {
    const server = await startServer({ simulator: { mining: 'manual' }, port: 0 })
    onTestFinished(() => server.close())
    const collected: any[] = []
    for (const body of bodies) {
      const response = await fetch(server.url, { method: 'POST', body: JSON.stringify(body) })
      collected.push(await response.json())
    }
    return collected.flat()
  }

  const together = await answers([requests])

  expect(together).toEqual(await answers(requests))
  expect(together.filter(({ error }) => error).map(({ id }) => raws[id])).toEqual(faulty)
})
