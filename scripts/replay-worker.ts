import { parentPort } from 'node:worker_threads'
import { type ReplayTask, runTask } from './replay-task.js'

parentPort?.on('message', async (task: ReplayTask) => {
  parentPort?.postMessage(await runTask(task))
})
