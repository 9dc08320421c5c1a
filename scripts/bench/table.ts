export interface Table {
  readonly title: string
  readonly columns: readonly string[]
  readonly rows: readonly (readonly string[])[]
}

export interface Benchmark {
  /** What picks it on the command line. */
  readonly name: string
  /** `rounds` is how often a costly measurement is repeated. */
  run(rounds: number): Promise<Table>
}

/** Markdown lines. The heading is left out where the table goes on from `previous`. */
export function tableLines({ title, columns, rows }: Table, previous: Table | undefined): string[] {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`
  const heading = ['', `### ${title}`, '', line(columns), `|${'---|'.repeat(columns.length)}`]
  return [...(title === previous?.title ? [] : heading), ...rows.map(line)]
}

const threeDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 })

export function count(value: number): string {
  return value.toLocaleString('en')
}

export function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${threeDigits.format(milliseconds / 1000)} s`
  if (milliseconds >= 1) return `${threeDigits.format(milliseconds)} ms`
  return `${threeDigits.format(milliseconds * 1000)} µs`
}

export function megabytes(bytes: number): string {
  return `${threeDigits.format(bytes / 1e6)} MB`
}

export function times(ratio: number): string {
  return `${threeDigits.format(ratio)}×`
}

export interface Comparison {
  readonly work: string
  readonly peer: string
  readonly ours: number
  readonly theirs: number
  /** How many times as fast as the peer we mean to be. */
  readonly target?: number | undefined
}

export function comparisonTable(...comparisons: readonly Comparison[]): Table {
  return {
    title: 'Against peers',
    columns: ['Work', 'tempo-sim', 'Peer', 'Its time', 'Speed-up', 'Target'],
    rows: comparisons.map(({ work, peer, ours, theirs, target }) => [
      work,
      duration(ours),
      peer,
      duration(theirs),
      times(theirs / ours),
      target === undefined ? '' : verdict(times(target), theirs / ours >= target),
    ]),
  }
}

export interface Latency {
  readonly work: string
  readonly milliseconds: number
  readonly limit?: number
}

export function latencyTable(...latencies: readonly Latency[]): Table {
  return {
    title: 'Latency',
    columns: ['Work', 'Time', 'Limit'],
    rows: latencies.map(({ work, milliseconds, limit }) => [
      work,
      duration(milliseconds),
      limit === undefined ? '' : verdict(duration(limit), milliseconds < limit),
    ]),
  }
}

function verdict(target: string, holds: boolean): string {
  return `${target}, ${holds ? 'met' : '**missed**'}`
}
