/** What the block at an offset within its epoch is for. */
type Phase = 'dealing' | 'midpoint' | 'logs' | 'boundary'

export function phaseAt(offset: bigint, length: bigint): Phase {
  if (offset === length - 1n) return 'boundary'
  if (offset < length / 2n) return 'dealing'
  return offset === length / 2n ? 'midpoint' : 'logs'
}

/** A dealer closes its log once the midpoint is final, so the next block is the first with one. */
export function blocksForLogs(length: bigint): number {
  return Math.max(0, Number(length - length / 2n) - 2)
}

/** Short, and still gives every dealer a turn to publish its log. */
export function comfortableEpochLength(validators: number): number {
  return Math.max(20, 2 * validators + 4)
}

/** The block whose outcome governs `epoch`. */
export function boundaryBefore(epoch: number, length: bigint): bigint {
  return epoch === 0 ? 0n : BigInt(epoch) * length - 1n
}
