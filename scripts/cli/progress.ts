import { safeText } from './terminal.js'

interface ProgressStream {
  readonly isTTY?: boolean
  readonly columns?: number
  write(text: string): unknown
}

const eraseLine = '\r\u001b[K'

/** One line that is written over and over. It shows only on a terminal. */
export class ProgressLine {
  readonly #stream: ProgressStream
  #isShown = false

  constructor(stream: ProgressStream = process.stderr) {
    this.#stream = stream
  }

  show(text: string): void {
    if (!this.#stream.isTTY || process.env.TERM === 'dumb') return
    // A line that wraps can no longer be erased.
    this.#stream.write(eraseLine + safeText(text).slice(0, (this.#stream.columns || 80) - 1))
    this.#isShown = true
  }

  /** Call it before any other output. */
  clear(): void {
    if (this.#isShown) this.#stream.write(eraseLine)
    this.#isShown = false
  }
}
