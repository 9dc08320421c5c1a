import { once } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import type { Shard } from './cli/options.js'
import type { CaseReport, ReplayTask } from './replay-task.js'

const everyCase: Shard = { index: 0, count: 1 }

/**
 * The tasks of one shard, a list for each file. Whole files are dealt out where there are enough,
 * so that nobody parses a file that is another's. Otherwise the cases of each file are.
 */
export function planTasks(
  files: readonly string[],
  { shard = everyCase, jobs, filter }: { shard?: Shard; jobs: number; filter?: string },
): ReplayTask[][] {
  const shares = files.flatMap((file, position) => {
    const index = (shard.index + shard.count - (position % shard.count)) % shard.count
    if (files.length < shard.count) return [{ file, share: { index, count: shard.count } }]
    return index === 0 ? [{ file, share: everyCase }] : []
  })
  const parts = Math.max(1, Math.floor(jobs / shares.length))
  return shares.map(({ file, share: { index, count } }) =>
    Array.from({ length: parts }, (_, part) => ({
      file,
      filter,
      share: { index: index + part * count, count: count * parts },
    })),
  )
}

/** Yields each file's reports in the order of the plan, whichever thread finishes first. */
export async function* runTasks(
  plan: readonly (readonly ReplayTask[])[],
  jobs: number,
): AsyncGenerator<CaseReport[]> {
  const threads = Math.min(jobs, plan.flat().length)
  if (threads <= 1) {
    const { runTask } = await import('./replay-task.js')
    for (const task of plan.flat()) {
      yield await runTask(task)
      // Lets output that waits for a pipe go out.
      await setImmediate()
    }
    return
  }
  const pool = new WorkerPool(threads)
  try {
    const pending = plan.map((tasks) => Promise.all(tasks.map((task) => pool.run(task))))
    // A fault surfaces when its file's turn comes, and must not count as unhandled before.
    for (const reports of pending) reports.catch(() => undefined)
    for (const reports of pending) {
      yield (await reports).flat().sort((left, right) => left.index - right.index)
    }
  } finally {
    await pool.close()
  }
}

class WorkerPool {
  readonly #workers: readonly Worker[]
  readonly #idle: Worker[]
  readonly #waiting: ((worker: Worker) => void)[] = []

  constructor(size: number) {
    const script = new URL('./replay-worker.js', import.meta.url)
    this.#workers = Array.from({ length: size }, () => new Worker(script))
    this.#idle = [...this.#workers]
  }

  async run(task: ReplayTask): Promise<CaseReport[]> {
    const worker = this.#idle.pop() ?? (await new Promise<Worker>((use) => this.#waiting.push(use)))
    worker.postMessage(task)
    const [reports] = await once(worker, 'message')
    const next = this.#waiting.shift()
    if (next) next(worker)
    else this.#idle.push(worker)
    return reports as CaseReport[]
  }

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()))
  }
}
