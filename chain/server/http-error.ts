import { TempoSimError } from '../../protocol/errors.js'

/** A request that is refused before any JSON-RPC is read. */
export class HttpError extends TempoSimError {
  override name = 'HttpError'
  readonly status: number

  constructor(status: number, message: string) {
    super(message)
    this.status = status
  }
}

export function asHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error
  return new HttpError(500, error instanceof Error ? error.message : String(error))
}
