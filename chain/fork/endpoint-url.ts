import { utf8ToBytes } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'

/** A part of a path that is shorter is a word such as `v2` or `tempo`, and no key. */
const shortestPathKey = 6
const shortestSecret = 3

/** A URL taken apart into what may be shown and what may only be sent. */
export class EndpointUrl {
  /** Scheme, host and port: all that messages tell of the URL. */
  readonly origin: string
  readonly #target: string
  readonly #authorization: string | undefined
  readonly #secrets: readonly string[]

  constructor(text: string) {
    // Neither message repeats the text, which may hold a key.
    if (!URL.canParse(text))
      throw new InputError("the endpoint's URL is not valid: it must look like https://host/path")
    const url = new URL(text)
    if (url.protocol !== 'http:' && url.protocol !== 'https:')
      throw new InputError("the endpoint's URL must start with http:// or https://")

    const { username, password, pathname, search } = url
    const login = utf8ToBytes(`${decoded(username)}:${decoded(password)}`)
    const token = username || password ? btoa(String.fromCharCode(...login)) : ''
    const pathKeys = pathname.split('/').filter((part) => part.length >= shortestPathKey)
    const queryKeys = search.split(/[?&]/).map((pair) => pair.slice(pair.indexOf('=') + 1))
    this.#secrets = [username, password, token, pathname, search, ...pathKeys, ...queryKeys]
      .flatMap((secret) => [secret, decoded(secret)])
      .filter((secret) => secret.length >= shortestSecret)
      .sort((left, right) => right.length - left.length)
    this.origin = url.origin
    // `fetch` refuses a URL with user info.
    this.#target = url.origin + pathname + search
    this.#authorization = token ? `Basic ${token}` : undefined
  }

  /** A redirect is not followed, since it would take the credentials elsewhere. */
  post(body: string, signal: AbortSignal): Promise<Response> {
    const authorization = this.#authorization && { authorization: this.#authorization }
    const headers = { 'content-type': 'application/json', ...authorization }
    return fetch(this.#target, { method: 'POST', headers, body, signal, redirect: 'manual' })
  }

  /** Endpoints echo keys in their complaints, so every text of an answer is cleared of them. */
  parseAnswer(text: string): unknown {
    return JSON.parse(text, (_key, value: unknown) =>
      typeof value === 'string' && !/^0x[0-9a-f]*$/i.test(value) ? this.#redact(value) : value,
    )
  }

  #redact(text: string): string {
    return this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
  }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
