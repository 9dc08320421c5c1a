import { safeText } from '../cli/terminal.js'

type Content = Markup | string | number | false | undefined | readonly Content[]

/** HTML that is safe as it is. Only `html` makes it. */
class Markup {
  constructor(readonly source: string) {}
}

export type { Markup }

/** A template whose values are escaped, unless they are markup already. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.map((part, index) => part + sourceOf(values[index])).join(''))
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source
  if (content === undefined || content === false) return ''
  if (typeof content === 'object') return content.map(sourceOf).join('')
  return safeText(String(content)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
}
