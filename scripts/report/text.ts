import { safeText } from '../cli/terminal.js'
import { type Cell, type Part, type ReportDocument, spanOf } from './document.js'

const width = 100

/** A report's lines for a terminal. The verdict comes last, where it stays in view. */
export function renderText({ title, subtitle, sections, verdict }: ReportDocument): string[] {
  const body = sections.flatMap((section) => {
    const parts = section.parts.map(linesOf).filter((lines) => lines.length > 0)
    const lines = parts.flatMap((part, index) => (index === 0 ? part : ['', ...part]))
    return lines.length > 0 ? ['', section.title, ...lines.map((line) => line && `  ${line}`)] : []
  })
  const end = verdict ? ['', ...wrap(verdict.text, `${verdict.label}: `)] : []
  return [`${title}: ${subtitle}`, ...body, ...end]
}

function linesOf(part: Part): string[] {
  switch (part.kind) {
    case 'text':
      return wrap(part.text, '')
    case 'list':
      return part.items.flatMap(({ label, text }) => wrap(text, label ? `${label.text}: ` : '- '))
    case 'table':
      return tableLines(part)
    case 'figure':
      return []
  }
}

function tableLines({ head, rows }: Part & { kind: 'table' }): string[] {
  const textOf = (cell: Cell | undefined): string => safeText(spanOf(cell ?? '').text)
  const widths = head.map((name, column) =>
    rows.reduce((most, { cells }) => Math.max(most, textOf(cells[column]).length), name.length),
  )
  const isNumber = (column: number): boolean =>
    spanOf(rows[0]?.cells[column] ?? '').style === 'number'
  const line = (cells: readonly Cell[]): string =>
    widths
      .map((size, column) => textOf(cells[column])[isNumber(column) ? 'padStart' : 'padEnd'](size))
      .join('  ')
      .trimEnd()
  return [
    ...(head.some(Boolean) ? [line(head)] : []),
    ...rows.flatMap(({ cells, details = [] }) => [
      line(cells),
      ...details.map((detail) => `     ${textOf(detail)}`),
    ]),
  ]
}

function wrap(text: string, prefix: string): string[] {
  const lines: string[] = []
  let line = prefix
  for (const word of safeText(text).split(' ')) {
    if (line.length + word.length > width - 2 && line !== prefix) {
      lines.push(line.trimEnd())
      line = prefix && '  '
    }
    line += `${word} `
  }
  return [...lines, line.trimEnd()]
}
