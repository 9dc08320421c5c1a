import { secp256k1Backend } from '../../protocol/signature/secp256k1-backend.js'

// The worker imports this file, and starts the sooner the less this file imports.

const status = { waiting: 0, claimed: 1, recovered: 2, failed: 3 } as const

/** Where each part of a job starts. The public key is written once it is recovered. */
const offsets = { signature: 0, yParity: 64, hash: 65, publicKey: 97, end: 162 } as const

/** Jobs that are ready to be claimed: from `start` up to `end`. */
export interface RecoveryOffer {
  readonly memory: SharedArrayBuffer
  readonly start: number
  readonly end: number
}

/** secp256k1 recoveries in shared memory. Each is done by the thread that claims it first. */
export class RecoveryQueue {
  readonly memory: SharedArrayBuffer
  readonly #statuses: Int32Array
  readonly #jobs: Uint8Array

  static withCapacity(capacity: number): RecoveryQueue {
    return new RecoveryQueue(new SharedArrayBuffer(capacity * (4 + offsets.end)))
  }

  constructor(memory: SharedArrayBuffer) {
    this.memory = memory
    this.#statuses = new Int32Array(memory, 0, memory.byteLength / (4 + offsets.end))
    this.#jobs = new Uint8Array(memory, this.#statuses.byteLength)
  }

  /** `signature` is r and s in 64 bytes. */
  write(job: number, signature: Uint8Array, yParity: number, hash: Uint8Array): void {
    const start = job * offsets.end
    this.#jobs.set(signature, start + offsets.signature)
    this.#jobs[start + offsets.yParity] = yParity
    this.#jobs.set(hash, start + offsets.hash)
  }

  /** Does a job, unless a thread has claimed it. */
  attempt(job: number): void {
    const found = Atomics.compareExchange(this.#statuses, job, status.waiting, status.claimed)
    if (found !== status.waiting) return
    const signature = this.#part(job, offsets.signature, offsets.yParity)
    const yParity = this.#jobs[job * offsets.end + offsets.yParity] as number
    const hash = this.#part(job, offsets.hash, offsets.publicKey)
    try {
      const publicKey = secp256k1Backend().recover(signature, yParity, hash)
      this.#jobs.set(publicKey, job * offsets.end + offsets.publicKey)
      Atomics.store(this.#statuses, job, status.recovered)
    } catch {
      Atomics.store(this.#statuses, job, status.failed)
    }
  }

  isDone(job: number): boolean {
    return Atomics.load(this.#statuses, job) > status.claimed
  }

  /** Undefined until the job is done, and where no key could have made the signature. */
  publicKey(job: number): Uint8Array | undefined {
    if (Atomics.load(this.#statuses, job) !== status.recovered) return undefined
    return this.#part(job, offsets.publicKey, offsets.end)
  }

  #part(job: number, start: number, end: number): Uint8Array {
    return this.#jobs.subarray(job * offsets.end + start, job * offsets.end + end)
  }
}
