import { StoreInUseError } from './errors.js'
import { nodeModule } from './node-modules.js'

const claimName = /^writer-([1-9]\d*)-(\d+)-[0-9a-f]+\.lock$/

/**
 * Makes the caller the directory's only writer, and returns the function that ends that. Each
 * contender leaves a claim before it looks for others, so two can never both win.
 */
export function lockDirectory(directory: string): () => void {
  const { readdirSync, rmSync, writeFileSync } = nodeModule('node:fs')
  const { join } = nodeModule('node:path')
  const unique = crypto.randomUUID().slice(0, 8)
  const own = `writer-${process.pid}-${statusOf(process.pid)?.startTime ?? 0}-${unique}.lock`
  const withdraw = (name: string): void => rmSync(join(directory, name), { force: true })

  writeFileSync(join(directory, own), '')
  for (const name of readdirSync(directory)) {
    const [, pid, startTime] = claimName.exec(name) ?? []
    if (!pid || !startTime || name === own) continue
    if (!isRunning(Number(pid), startTime)) {
      withdraw(name)
      continue
    }
    withdraw(own)
    const holder = Number(pid) === process.pid ? 'a simulator in this process' : `process ${pid}`
    throw new StoreInUseError(
      `the data directory ${directory} is in use by ${holder}: close that first, or use another directory. If nothing is using it, delete ${name} there`,
    )
  }
  return () => withdraw(own)
}

/** The start time tells a writer from a later process with its id, as in a restarted container. */
function isRunning(pid: number, startTime: string): boolean {
  const status = statusOf(pid)
  if (status && startTime !== '0') return !status.isZombie && status.startTime === startTime
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM'
  }
}

/** Undefined for a process that is gone, and on any system but Linux. */
function statusOf(pid: number): { isZombie: boolean; startTime: string | undefined } | undefined {
  try {
    const stat = nodeModule('node:fs').readFileSync(`/proc/${pid}/stat`, 'latin1')
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ')
    return { isZombie: fields[0] === 'Z', startTime: fields[19] }
  } catch {
    return undefined
  }
}
