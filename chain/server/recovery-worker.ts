import { parentPort } from 'node:worker_threads'
import { type RecoveryOffer, RecoveryQueue } from './recovery-queue.js'

parentPort?.on('message', ({ memory, start, end }: RecoveryOffer) => {
  const queue = new RecoveryQueue(memory)
  for (let job = start; job < end; job++) queue.attempt(job)
})
