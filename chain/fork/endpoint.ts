import { DecodingError } from '../../protocol/errors.js'
import { JsonInputError } from '../../protocol/input/json-path.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { EndpointUrl } from './endpoint-url.js'
import { EndpointError, EndpointRefusalError, InvalidAnswerError } from './errors.js'

export type RemoteCall = readonly [method: string, ...params: unknown[]]

export type Answer = JsonReader | EndpointRefusalError

export interface Patience {
  readonly timeoutMs: number
  readonly retries: number
  /** Doubles with each retry. */
  readonly firstDelayMs: number
}

/** A failure that may pass. */
interface Setback {
  readonly reason: string
  readonly retryAfterMs?: number | undefined
}

interface Delivery {
  readonly status: number
  readonly body: unknown
}

const defaultPatience: Patience = { timeoutMs: 45_000, retries: 6, firstDelayMs: 250 }
const maxDelayMs = 60_000
const largestBatch = 50
const rateLimitText = /rate.?limit|too many requests|request rate|per second|compute units/i

/** A JSON-RPC client that batches and retries, and that names its server by the origin alone. */
export class Endpoint {
  readonly #url: EndpointUrl
  readonly #patience: Patience
  #batchSize = largestBatch
  #hasAnswered = false

  constructor(url: string, patience: Partial<Patience> = {}) {
    this.#url = new EndpointUrl(url)
    this.#patience = { ...defaultPatience, ...patience }
  }

  get origin(): string {
    return this.#url.origin
  }

  async request(...call: RemoteCall): Promise<JsonReader> {
    return resultOf((await this.batch([call]))[0])
  }

  /** Undefined where the endpoint refuses, as it does a method that it does not serve. */
  async requestIfServed(...call: RemoteCall): Promise<JsonReader | undefined> {
    const [answer] = await this.batch([call])
    return answer instanceof JsonReader && !answer.isNull ? answer : undefined
  }

  /** An answer for each call, in their order. A refusal takes the place of its result. */
  async batch(calls: readonly RemoteCall[]): Promise<Answer[]> {
    const answers = new Map<number, Answer>()
    const { retries, firstDelayMs } = this.#patience
    let open = [...calls.entries()]
    for (let failures = 0; open.length > 0; ) {
      const setback = await this.#exchange(open.slice(0, this.#batchSize), answers)
      const stillOpen = open.filter(([id]) => !answers.has(id))
      if (stillOpen.length < open.length) failures = 0
      open = stillOpen
      if (!setback) continue
      if (failures === retries) {
        throw new EndpointError(
          `${this.origin} did not answer ${open[0]?.[1][0]} in ${retries + 1} attempts: ${setback.reason}`,
        )
      }
      const delay = Math.max(firstDelayMs * 2 ** failures++, setback.retryAfterMs ?? 0)
      await new Promise((resolve) => setTimeout(resolve, Math.min(delay, maxDelayMs)))
    }
    return calls.map((_, id) => answers.get(id) as Answer)
  }

  /** Runs a reader of answers, and blames the endpoint for what it cannot read. */
  reading<Result>(read: () => Result): Result {
    try {
      return read()
    } catch (cause) {
      if (!(cause instanceof JsonInputError || cause instanceof DecodingError)) throw cause
      throw new InvalidAnswerError(this.origin, cause.message, { cause })
    }
  }

  async #exchange(
    calls: readonly [number, RemoteCall][],
    answers: Map<number, Answer>,
  ): Promise<Setback | undefined> {
    const requests = calls.map(([id, [method, ...params]]) => ({
      jsonrpc: '2.0',
      id,
      method,
      params,
    }))
    const isBatch = requests.length > 1
    const delivery = await this.#post(isBatch ? requests : requests[0])
    if ('reason' in delivery) return delivery
    const { status, body } = delivery
    const replies = (Array.isArray(body) ? body : [body]).map(replyOf)
    const limit = replies.find(isRateLimit)?.error
    const byId = new Map(replies.map((reply) => [reply.id, reply]))

    if (isBatch && !limit && (!Array.isArray(body) || !requests.some(({ id }) => byId.has(id)))) {
      // Providers cap the size of a batch, or take none, and each says so in its own way.
      this.#batchSize = Math.floor(requests.length / 2)
      return undefined
    }
    let setback: Setback | undefined
    for (const { id, method } of requests) {
      const reply = isBatch ? byId.get(id) : replies[0]
      const answer = reply && !isRateLimit(reply) && this.#answerOf(method, reply, status)
      if (answer) answers.set(id, answer)
      else setback = { reason: limit?.message ?? 'its answer has neither a result nor an error' }
    }
    return setback
  }

  #answerOf(method: string, { result, error }: Reply, status: number): Answer | undefined {
    if (!error && result !== undefined) return new JsonReader(result, method)
    if (!error && status < 400) return undefined
    const refusal = error ?? { code: internalErrorCode, message: `HTTP status ${status}` }
    return new EndpointRefusalError(this.origin, method, refusal)
  }

  async #post(payload: unknown): Promise<Delivery | Setback> {
    const { timeoutMs } = this.#patience
    const signal = AbortSignal.timeout(timeoutMs)
    let response: Response
    let text: string
    try {
      response = await this.#url.post(JSON.stringify(payload), signal)
      text = await response.text()
    } catch (error) {
      if (signal.aborted) return { reason: `no answer within ${timeoutMs} ms` }
      // Only the code is kept, because the error itself may quote the URL.
      const code = (error as { cause?: { code?: string } }).cause?.code ?? 'the connection failed'
      const isWrongAddress = !this.#hasAnswered && /REFUSED|NOTFOUND|CERT|SSL/.test(code)
      if (isWrongAddress) throw new EndpointError(`cannot reach ${this.origin}: ${code}`)
      return { reason: code }
    }
    this.#hasAnswered = true

    const { status, headers } = response
    const reason = `HTTP status ${status}`
    if (status === 408 || status === 429 || status >= 500)
      return { reason, retryAfterMs: retryAfterMs(headers.get('retry-after')) }
    if (status === 401) throw new EndpointError(`${this.origin} refused the credentials: ${reason}`)
    if (status >= 300 && status < 400)
      throw new EndpointError(`${this.origin} redirects (${reason}): give the final URL`)
    try {
      return { status, body: this.#url.parseAnswer(text) }
    } catch {
      return status < 400 ? { reason: 'its answer is not JSON' } : { status, body: undefined }
    }
  }
}

export function resultOf(answer: Answer | undefined): JsonReader {
  if (answer instanceof JsonReader) return answer
  throw answer
}

interface Reply {
  readonly id?: unknown
  readonly result?: unknown
  readonly error?: EndpointRefusalError['refusal'] | undefined
}

const internalErrorCode = -32603

function replyOf(json: unknown): Reply {
  const { id, result, error } = Object(json) as Record<string, unknown>
  if (!error) return { id, result }
  const { code, message = error, data } = Object(error) as Record<string, unknown>
  const text = typeof message === 'string' ? message : 'no reason given'
  return {
    id,
    error: { code: typeof code === 'number' ? code : internalErrorCode, message: text, data },
  }
}

function isRateLimit({ error }: Reply): boolean {
  // Code 3 is a revert, whose text is a contract's to choose.
  if (!error || error.code === 3) return false
  return error.code === 429 || rateLimitText.test(error.message)
}

/** The header holds seconds or a date. */
function retryAfterMs(header: string | null): number | undefined {
  if (!header) return undefined
  const delay = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  return Number.isNaN(delay) ? undefined : delay
}
