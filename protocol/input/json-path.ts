import { InputError } from '../errors.js'

export type JsonPath = readonly (string | number)[]

/** A fault at a known place in a JSON document. */
export class JsonInputError extends InputError {
  override name = 'JsonInputError'
  /** Such as `blocks[2].transactions[0].raw`. Empty for the top level. */
  readonly path: string
  readonly reason: string

  constructor(source: string | undefined, path: JsonPath, reason: string, options?: ErrorOptions) {
    const formatted = formatJsonPath(path)
    super([source, formatted, reason].filter(Boolean).join(': '), options)
    this.path = formatted
    this.reason = reason
  }
}

export function formatJsonPath(path: JsonPath): string {
  const steps = path.map((step, index) => {
    if (typeof step === 'number') return `[${step}]`
    if (!/^[\w$-]{1,80}$/.test(step)) return `[${quote(step)}]`
    return index === 0 ? step : `.${step}`
  })
  return steps.join('')
}

/** Quotes text from the input for a message: escaped, and cut where it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text)
}
