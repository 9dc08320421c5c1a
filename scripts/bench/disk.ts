import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { DiskJob, DiskReport } from './disk-job.js'
import { median } from './measure.js'
import { type Benchmark, count, duration, megabytes, times } from './table.js'

const sizes = { few: 1000, many: 1_000_000 }
const limits = { openMs: 1000, blockRatio: 3, peakBytes: 1e9 }

interface DiskFigures extends DiskReport {
  readonly fileBytes: number
  readonly fillPeakBytes: number
}

/** Each job has a process of its own, so that its time to open and its peak are its own. */
async function runJob(job: DiskJob): Promise<DiskReport> {
  const script = fileURLToPath(new URL(`disk-job${extname(import.meta.url)}`, import.meta.url))
  const child = fork(script, [JSON.stringify(job)])
  const reports: DiskReport[] = []
  child.on('message', (report) => reports.push(report as DiskReport))
  const [code] = await once(child, 'close')
  if (code !== 0 || !reports[0]) throw new Error(`the disk job ended with ${code}`)
  return reports[0]
}

/** The figures of a chain with a thousand token holders, and of one with a million. */
async function measureDisk(rounds: number): Promise<[DiskFigures, DiskFigures]> {
  const root = mkdtempSync(join(tmpdir(), 'tempo-sim-bench-'))
  const prepare = async (
    holders: number,
  ): Promise<{ job: DiskJob; runs: DiskReport[]; fill: DiskReport }> => {
    const job = { dataDir: join(root, String(holders)), holders }
    return { job, runs: [], fill: await runJob({ ...job, fills: true }) }
  }
  const summarize = ({ job, runs, fill }: Awaited<ReturnType<typeof prepare>>): DiskFigures => ({
    openMs: median(runs.map(({ openMs }) => openMs)),
    blockMs: median(runs.map(({ blockMs }) => blockMs)),
    peakBytes: Math.max(...runs.map(({ peakBytes }) => peakBytes)),
    fillPeakBytes: fill.peakBytes,
    fileBytes: statSync(join(job.dataDir, 'data.mdb')).size,
  })
  try {
    const [few, many] = [await prepare(sizes.few), await prepare(sizes.many)]
    for (let round = 0; round < rounds; round++) {
      for (const { job, runs } of [few, many]) runs.push(await runJob(job))
    }
    return [summarize(few), summarize(many)]
  } finally {
    rmSync(root, { recursive: true, force: true })
  }
}

export const diskBenchmark: Benchmark = {
  name: 'disk',
  async run(rounds) {
    const [few, many] = await measureDisk(rounds)
    const row = (label: string, field: keyof DiskFigures, limit = ''): string[] => {
      const format = field.endsWith('Ms') ? duration : megabytes
      return [label, format(few[field]), format(many[field]), limit]
    }
    const verdict = (limit: string, holds: boolean): string =>
      `${limit}, ${holds ? 'met' : '**missed**'}`
    const ratio = many.blockMs / few.blockMs
    return {
      title: 'On disk',
      columns: ['', `${count(sizes.few)} holders`, `${count(sizes.many)} holders`, 'Limit'],
      rows: [
        row('Opening', 'openMs', verdict(duration(limits.openMs), many.openMs < limits.openMs)),
        row(
          'A block with one transfer',
          'blockMs',
          verdict(`${times(ratio)} of ${times(limits.blockRatio)}`, ratio <= limits.blockRatio),
        ),
        row(
          'Peak resident memory',
          'peakBytes',
          verdict(megabytes(limits.peakBytes), many.peakBytes < limits.peakBytes),
        ),
        row('The same while adding the holders', 'fillPeakBytes'),
        row('File', 'fileBytes'),
      ],
    }
  },
}
