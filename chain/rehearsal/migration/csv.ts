import { InputError } from '../../../protocol/errors.js'

export interface CsvRow {
  /** Where the row starts, counted from 1. */
  readonly line: number
  readonly cells: readonly string[]
}

const delimiters = [',', ';', '\t', '|']

/** The header, which `isHeader` picks out from any title above it, and the rows that hold text. */
export function readCsv(
  text: string,
  source: string,
  isHeader: (cells: readonly string[]) => boolean,
): { header: CsvRow; rows: CsvRow[] } | undefined {
  for (const delimiter of delimiters) {
    const { rows, badLine } = splitRows(text, delimiter)
    const at = rows.findIndex(({ cells }) => isHeader(cells))
    const header = rows[at]
    if (!header) continue
    if (badLine) throw new InputError(`${source}: line ${badLine}: a quotation mark is not closed`)
    return { header, rows: rows.slice(at + 1).filter(({ cells }) => cells.some(Boolean)) }
  }
  return undefined
}

/** RFC 4180, with any line ending, and with space around a cell dropped. */
function splitRows(text: string, delimiter: string): { rows: CsvRow[]; badLine?: number } {
  const plain = `[^${delimiter}\\r\\n]*`
  const cell = new RegExp(
    `(?: *"([^"]*(?:""[^"]*)*)" *|(?! *")(${plain}))([${delimiter}]|\\r*\\n|\\r|$)`,
    'y',
  )
  const rows: CsvRow[] = []
  let row = { line: 1, cells: [] as string[] }
  for (let line = 1; ; ) {
    const match = cell.exec(text)
    if (!match) return { rows, badLine: line }
    const [whole, quoted, bare = '', ending] = match
    row.cells.push((quoted?.replaceAll('""', '"') ?? bare).trim())
    line += whole.match(/\r*\n|\r/g)?.length ?? 0
    if (ending === delimiter) continue
    rows.push(row)
    if (ending === '') return { rows }
    row = { line, cells: [] }
  }
}
