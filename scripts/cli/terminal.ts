/** Controls, line and paragraph separators, and the marks that turn the direction of text. */
const unsafeCharacters = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
}

/** Makes text from a file or a chain into one line that cannot steer a terminal. */
export function safeText(text: string): string {
  return text.replace(unsafeCharacters, escapeCharacter)
}

/** Prints to standard output. Each argument is one line, and is made safe. */
export function print(...lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${safeText(line)}\n`).join(''))
}

export function printError(message: string): void {
  process.stderr.write(`error: ${safeText(message)}\n`)
}

export function printWarning(message: string): void {
  process.stderr.write(`warning: ${safeText(message)}\n`)
}

/** The output of `--json`. A bigint becomes a string of decimal digits. */
export function printJson(value: unknown): void {
  const spell = (_key: string, item: unknown): unknown =>
    typeof item === 'bigint' ? item.toString() : item
  const lines = JSON.stringify(value, spell, 2).split('\n')
  // The escapes of `safeText` are JSON's own, so the value stays the same.
  process.stdout.write(`${lines.map(safeText).join('\n')}\n`)
}
