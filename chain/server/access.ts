import type { IncomingMessage } from 'node:http'
import { isIP } from 'node:net'
import { InputError } from '../../protocol/errors.js'
import { HttpError } from './http-error.js'

const anything = '*'

/** Keeps web pages out, unless they are local or allowed. Other programs pass. */
export class AccessPolicy {
  readonly #origins: ReadonlySet<string>
  readonly #hosts: ReadonlySet<string>

  constructor(origins: readonly string[], hosts: readonly string[]) {
    this.#origins = new Set(
      origins.map((origin) => normalized(origin, originOf, 'an origin like https://example.com')),
    )
    this.#hosts = new Set(hosts.map((host) => normalized(host, hostnameOf, 'a host name')))
  }

  /** Throws an `HttpError` for a request that must not reach a chain. */
  check({ headers, method }: IncomingMessage): void {
    this.#checkHost(headers.host ?? 'localhost')
    if (this.#origins.has(anything)) return
    const page = headers.origin ?? headers.referer
    if (page !== undefined) {
      const origin = originOf(page)
      if (origin && (this.#origins.has(origin) || isLoopback(new URL(origin).hostname))) return
      throw new HttpError(403, `the origin ${origin ?? page} is not allowed: see --allow-origin`)
    }
    // A page can cause a GET that names no origin, with an image for one.
    const site = headers['sec-fetch-site']
    const isBrowser = site !== undefined || headers['user-agent']?.startsWith('Mozilla/')
    const isTypedIn = site === 'none'
    const isWebSocket = headers.upgrade !== undefined && site === undefined
    if (isBrowser && !isTypedIn && !isWebSocket && method !== 'POST') {
      throw new HttpError(403, 'a web page that hides its origin is not allowed')
    }
  }

  /** A name that someone else controls can be made to point here (DNS rebinding). An address cannot. */
  #checkHost(host: string): void {
    const name = hostnameOf(host)
    if (this.#hosts.has(anything)) return
    if (name && (isLoopback(name) || isIP(name.replace(/^\[|\]$/g, '')) || this.#hosts.has(name)))
      return
    throw new HttpError(403, `the host name ${name ?? host} is not allowed: see --allow-host`)
  }
}

function normalized(
  text: string,
  read: (text: string) => string | undefined,
  kind: string,
): string {
  const value = text === anything ? text : read(text)
  if (value === undefined) throw new InputError(`cannot allow ${text}: give ${kind}, or *`)
  return value
}

/** Unlike `URL.origin`, this also has a value for the schemes of browser extensions. */
function originOf(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined
  return url?.host ? `${url.protocol}//${url.host}` : undefined
}

function hostnameOf(host: string): string | undefined {
  const url = `http://${isIP(host) === 6 ? `[${host}]` : host}`
  return !/[/@\\?#]/.test(host) && URL.canParse(url) ? new URL(url).hostname : undefined
}

function isLoopback(hostname: string): boolean {
  if (isIP(hostname)) return hostname.startsWith('127.')
  return hostname === '[::1]' || hostname === 'localhost' || hostname.endsWith('.localhost')
}
