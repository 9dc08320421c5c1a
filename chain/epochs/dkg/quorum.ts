/** How many of a set may be faulty: fewer than a third. */
export function maxFaults(size: number): number {
  return Math.floor((size - 1) / 3)
}

/** The votes that finalize a block, the shares that sign, and the logs that a ceremony needs. */
export function quorum(size: number): number {
  return size - maxFaults(size)
}
