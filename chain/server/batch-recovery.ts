import { availableParallelism } from 'node:os'
import { Worker } from 'node:worker_threads'
import { hexToBytes, writeWord } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import type { JsonValue } from '../../protocol/input/json.js'
import { accessKeySigningHash } from '../../protocol/signature/recover.js'
import { hasHighS, publicKeyToAddress } from '../../protocol/signature/secp256k1.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { type RecoveryOffer, RecoveryQueue } from './recovery-queue.js'

/** The worker gets this many signatures at a time, so that it starts while the rest are decoded. */
const offerSize = 50

const sendMethods: readonly unknown[] = ['eth_sendRawTransaction', 'eth_sendRawTransactionSync']

interface Sending {
  readonly params: readonly JsonValue[]
  readonly signed: SignedTransaction
  /** Its place in the queue. Undefined for a signature that is left to admission. */
  readonly job: number | undefined
}

let worker: Worker | undefined

function offerToWorker(offer: RecoveryOffer): void {
  if (!worker) {
    worker = new Worker(new URL('recovery-worker.js', import.meta.url))
    // Where it cannot run, as in a bundle, nobody claims its jobs and this thread does them.
    worker.on('error', () => undefined).unref()
  }
  worker.postMessage(offer)
}

/**
 * Recovers the senders of a batch's transactions on a second thread, while this one admits them.
 * Nothing waits for that thread, and whatever is wrong with a transaction is found by admission.
 */
export class BatchRecovery {
  readonly #sendings = new Map<JsonValue, Sending>()
  readonly #queue: RecoveryQueue
  #jobCount = 0
  #nextJob = 0

  /** Undefined where a second thread would not pay. */
  static of(
    batch: readonly JsonValue[],
    offer: (offer: RecoveryOffer) => void = offerToWorker,
  ): BatchRecovery | undefined {
    const requests = batch.filter(isSending)
    const pays = requests.length >= offerSize && availableParallelism() > 1
    return pays ? new BatchRecovery(requests, offer) : undefined
  }

  private constructor(requests: readonly SendRequest[], offer: (offer: RecoveryOffer) => void) {
    this.#queue = RecoveryQueue.withCapacity(requests.length)
    for (let first = 0; first < requests.length; first += offerSize) {
      const start = this.#jobCount
      for (const request of requests.slice(first, first + offerSize)) {
        const { params } = request
        const signed = decoded(params[0])
        if (signed) this.#sendings.set(request, { params, signed, job: this.#enqueue(signed) })
      }
      offer({ memory: this.#queue.memory, start, end: this.#jobCount })
    }
  }

  /** For a request that sends a transaction: its parameters, with that decoded in place of its hex. */
  paramsOf(request: JsonValue): unknown[] | undefined {
    const sending = this.#sendings.get(request)
    return sending && [this.#withSender(sending), ...sending.params.slice(1)]
  }

  #enqueue(signed: SignedTransaction): number | undefined {
    const { signature, signingHash } = signed
    const isKeychain = signature.type === 'keychain'
    const own = isKeychain ? signature.inner : signature
    if (own.type !== 'secp256k1' || hasHighS(own)) return undefined
    const compact = new Uint8Array(64)
    writeWord(compact, 0, own.r)
    writeWord(compact, 32, own.s)
    const hash = isKeychain ? accessKeySigningHash(signature, signingHash) : signingHash
    this.#queue.write(this.#jobCount, compact, own.yParity, hexToBytes(hash))
    return this.#jobCount++
  }

  #withSender({ signed, job }: Sending): SignedTransaction {
    if (job === undefined) return signed
    // Rather than wait for the worker, this thread takes the jobs after the one that it is at.
    while (!this.#queue.isDone(job) && this.#nextJob < this.#jobCount) {
      this.#queue.attempt(this.#nextJob++)
    }
    const publicKey = this.#queue.publicKey(job)
    if (!publicKey) return signed
    const key = publicKeyToAddress(publicKey)
    const { signature } = signed
    return signed.withSigners(
      signature.type === 'keychain'
        ? { sender: signature.userAddress, accessKeyId: key }
        : { sender: key },
    )
  }
}

type SendRequest = { readonly params: readonly [string, ...JsonValue[]] }

function isSending(request: JsonValue): request is SendRequest {
  const { method, params } = Object(request)
  return sendMethods.includes(method) && Array.isArray(params) && typeof params[0] === 'string'
}

function decoded(hex: string): SignedTransaction | undefined {
  try {
    return decodeTransaction(hexToBytes(hex))
  } catch (error) {
    if (error instanceof DecodingError) return undefined
    throw error
  }
}
