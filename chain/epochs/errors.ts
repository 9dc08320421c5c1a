import { TempoSimError } from '../../protocol/errors.js'

type HaltReason = 'offline' | 'noPlayers' | 'oversized'

/** The validators cannot agree on another block. The chain stays as it was. */
export class ChainHaltedError extends TempoSimError {
  override name = 'ChainHaltedError'
  readonly reason: HaltReason
  readonly epoch: number

  constructor(reason: HaltReason, epoch: number, cause: string) {
    super(`the chain halts in epoch ${epoch}: ${cause}`)
    this.reason = reason
    this.epoch = epoch
  }
}
