import { tempoBaseFee } from '../../../evm/tempo/header.js'
import type { TempoHeader } from '../../../protocol/header.js'
import type { Rules } from '../../../protocol/rules.js'
import { grouped } from '../wording.js'

/** The base fee that a fixture's blocks would have under another fork. */
export class BaseFees {
  readonly #rules: Rules
  readonly #keepsRecorded: boolean
  readonly #changed: bigint[] = []
  #parent: TempoHeader

  constructor(rules: Rules, parent: TempoHeader, keepsRecorded: boolean) {
    this.#rules = rules
    this.#parent = parent
    this.#keepsRecorded = keepsRecorded
  }

  /** Takes the blocks in order, each with its own rules and the gas that it used under them. */
  next(own: Rules, recorded: bigint, gasUsed: bigint): bigint {
    const isKept = this.#keepsRecorded || own.fixedBaseFee === this.#rules.fixedBaseFee
    // A floating fee takes over from the fixed one, as it does in the fork's first block.
    const parent =
      this.#changed.length === 0 ? { ...this.#parent, baseFeePerGas: recorded } : this.#parent
    const baseFeePerGas = isKept ? recorded : tempoBaseFee(this.#rules, parent)
    if (!isKept) this.#changed.push(baseFeePerGas)
    this.#parent = { ...parent, baseFeePerGas, gasUsed }
    return baseFeePerGas
  }

  get note(): string {
    const { hardfork, fixedBaseFee } = this.#rules
    const [first, last] = [this.#changed[0], this.#changed.at(-1)]
    if (this.#keepsRecorded) return 'Every block keeps its recorded base fee, as was asked.'
    if (first === undefined || last === undefined) {
      return `${hardfork} sets the base fee by the same rule, so every block keeps its recorded one.`
    }
    const rule =
      fixedBaseFee === undefined
        ? `follows the recorded blocks' gas, from ${grouped(first)} to ${grouped(last)}`
        : `is fixed at ${grouped(first)}`
    return `Under ${hardfork} the base fee ${rule} attodollars a gas. A transaction whose fee cap is lower counts as underpriced, and is also run at the recorded base fee to show its other changes.`
  }
}
