import { readFileSync } from 'node:fs'
import { sharedPath } from '../../support/shared.js'

function scalar(text: string): string | bigint | boolean {
  if (/^\d+$/.test(text)) return BigInt(text)
  if (text === 'true' || text === 'false') return text === 'true'
  return text.startsWith('"') ? JSON.parse(text) : text
}

/** A snapshot of the reference: a YAML map whose values are scalars, flat maps or lists. */
export function readSnapshot(name: string): Record<string, any> {
  const text = readFileSync(sharedPath('tempo-reference', 'gas', `${name}.snap`), 'utf8')
  const [, , body] = text.split(/^---\n/m)
  const snapshot: Record<string, any> = {}
  let section = ''
  for (const line of body!.trimEnd().split('\n')) {
    if (line.startsWith('  - ')) {
      snapshot[section] ??= []
      snapshot[section].push(scalar(line.slice(4)))
      continue
    }
    const entry = /^( {2})?("[^"]+"|\w+):(?: (.+))?$/.exec(line)
    if (!entry) throw new Error(`${name}: cannot read the line ${line}`)
    const [, indent, key, value] = entry
    if (indent) {
      snapshot[section] = { ...snapshot[section], [key!]: scalar(value!) }
      continue
    }
    section = String(scalar(key!))
    if (value !== undefined) snapshot[section] = scalar(value)
  }
  return snapshot
}
