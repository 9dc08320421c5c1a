import { TempoSimError } from '../../protocol/errors.js'

/** A data directory cannot be opened or written. What it held is as it was. */
export class StorageError extends TempoSimError {
  override name = 'StorageError'
}

export class DamagedStoreError extends StorageError {
  override name = 'DamagedStoreError'

  constructor(directory: string, fault: string, options?: ErrorOptions) {
    super(
      `the data directory ${directory} is damaged: ${fault}. Nothing was overwritten; restore it from a copy, or use another directory`,
      options,
    )
  }
}

export class StoreInUseError extends StorageError {
  override name = 'StoreInUseError'
}

/** Names the cause of a failed call to the file system or to LMDB. */
export function storageFailure(directory: string, action: string, cause: unknown): Error {
  if (cause instanceof TempoSimError) return cause
  const reason = cause instanceof Error ? cause.message : String(cause)
  // LMDB reports a write that was cut short as an input/output error.
  const mayBeFull = /no space|too large|quota|input\/output|MAP_FULL/i.test(reason)
  const hint = mayBeFull ? ' The disk may be full: make room and try again.' : ''
  return new StorageError(
    `cannot ${action} the data directory ${directory}: ${reason}.${hint} What was saved before is intact`,
    { cause },
  )
}
