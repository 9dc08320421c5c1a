import type { Markup } from './markup.js'

// A report's content, which the terminal and the page both show. All of its strings are text.

export type Tone = 'good' | 'bad' | 'warn' | 'muted'

export interface Span {
  readonly text: string
  readonly tone?: Tone | undefined
  readonly style?: 'code' | 'badge' | 'number' | undefined
  /** The whole of a value that `text` shortens. */
  readonly full?: string | undefined
}

export type Cell = string | Span

export type Part =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'list'; readonly items: readonly { label?: Span; text: string }[] }
  | { readonly kind: 'table'; readonly head: readonly string[]; readonly rows: readonly Row[] }
  /** Only the page shows it. */
  | { readonly kind: 'figure'; readonly markup: Markup }

export interface Row {
  readonly cells: readonly Cell[]
  /** Lines under the row, for what is too long for a cell. */
  readonly details?: readonly Cell[] | undefined
}

export interface Section {
  readonly title: string
  readonly parts: readonly Part[]
}

export interface ReportDocument {
  readonly title: string
  readonly subtitle: string
  readonly verdict?: { readonly tone: Tone; readonly label: string; readonly text: string }
  /** Headline figures, for the page. */
  readonly figures?: readonly { readonly value: string; readonly label: string }[]
  readonly sections: readonly Section[]
}

export function spanOf(cell: Cell): Span {
  return typeof cell === 'string' ? { text: cell } : cell
}

export function code(text: string, full?: string): Span {
  return { text, full, style: 'code' }
}

export function badge(text: string, tone: Tone): Span {
  return { text, tone, style: 'badge' }
}

export function figure(text: string | number, tone?: Tone): Span {
  return { text: String(text), tone, style: 'number' }
}

export function paragraph(text: string): Part {
  return { kind: 'text', text }
}

export function bullets(texts: readonly string[]): Part {
  return { kind: 'list', items: texts.map((text) => ({ text })) }
}
