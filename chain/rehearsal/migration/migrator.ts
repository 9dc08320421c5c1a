import type { CallContext } from '../../../precompiles/context.js'
import { isRefusal } from '../../../precompiles/failures.js'
import * as v1 from '../../../precompiles/validator-config/validators.js'
import { v2Storage } from '../../../precompiles/validator-config-v2/layout.js'
import { decideMigration } from '../../../precompiles/validator-config-v2/migration.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { validatorCount } from '../../../precompiles/validator-config-v2/records.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import {
  readV1,
  readV2,
  type V1Entry,
  type V1State,
  type V2State,
  v1EntryOf,
} from '../../inspect/validators.js'
import type { Operator } from './operator.js'
import type { MissReason } from './report.js'

/** What became of a V1 entry. */
export type Fate = { readonly before: V1Entry } & (
  | { readonly v2Index: number; readonly reason?: undefined; readonly error?: undefined }
  | { readonly v2Index?: undefined; readonly reason: MissReason; readonly error?: string }
)

export interface Contracts {
  readonly v1: V1State
  readonly v2: V2State
}

export function readContracts(context: CallContext): Contracts {
  return { v1: readV1(context), v2: readV2(context) }
}

/** V2's owner is V1's until the first call copies it. */
function v2Owner(context: CallContext): Address {
  const owner = v2Storage(context).config.owner.read()
  return owner === zeroAddress ? v1.owner(context) : owner
}

/** Makes the migration's own calls, one at a time, from wherever the contract stands. */
export class Migrator {
  /** By V1 index. */
  readonly fates = new Map<number, Fate>()
  status: 'running' | 'blocked' | 'done' = 'running'
  wasDoneEarlier = false
  /** Both contracts when the migration ended, for better or worse. */
  ending: Contracts | undefined
  /** How many entries V1 had at the first call. */
  #total: number | undefined
  readonly #operator: Operator

  private constructor(operator: Operator) {
    this.#operator = operator
  }

  static async resume(operator: Operator): Promise<Migrator> {
    const migrator = new Migrator(operator)
    const contracts = await operator.read(readContracts)
    const config = await operator.read((context) => v2Storage(context).config.read())
    if (config.owner === zeroAddress) return migrator

    const total = config.v1ValidatorCount
    const handled = config.migrationSkippedCount + contracts.v2.validators.length
    const first = config.isInit ? 0 : total - handled
    const claimed = new Set<number>()
    for (const before of contracts.v1.validators.slice(first, total).reverse()) {
      const record = contracts.v2.validators.find(
        ({ publicKey, index }) => publicKey === before.publicKey && !claimed.has(index),
      )
      if (record) claimed.add(record.index)
      const fate = record ? { v2Index: record.index } : { reason: 'skippedEarlier' as const }
      migrator.fates.set(before.index, { before, ...fate })
    }
    migrator.#total = total
    if (config.isInit) {
      Object.assign(migrator, { status: 'done', wasDoneEarlier: true, ending: contracts })
    }
    return migrator
  }

  /** Gives the way back to this point, for a block that cannot be mined. */
  checkpoint(): () => void {
    const { status, ending } = this
    const known = this.fates.size
    return () => {
      Object.assign(this, { status, ending })
      for (const index of [...this.fates.keys()].slice(known)) this.fates.delete(index)
    }
  }

  /** Sends the next call: an entry's, from the last to the first, and then the initialization. */
  async advance(): Promise<void> {
    const operator = this.#operator
    const from = await operator.read(v2Owner)
    this.#total ??= Number(await operator.read(v1.validatorCount))
    const index = this.#total - this.fates.size - 1
    const contract = validatorConfigV2
    if (index < 0) {
      const succeeds = await operator.send({
        from,
        contract,
        name: 'initializeIfMigrated',
        args: [],
      })
      return this.end(succeeds ? 'done' : 'blocked')
    }
    const fate = await operator.read((context) => foresee(context, index))
    const args = [BigInt(index)]
    if (!(await operator.send({ from, contract, name: 'migrateValidator', args }))) {
      return this.end('blocked')
    }
    this.fates.set(index, fate)
  }

  /** Gives every entry that has no fate yet one, and finds those that would block it later. */
  async end(status: 'done' | 'blocked'): Promise<void> {
    this.status = status
    this.ending = await this.#operator.read(readContracts)
    for (const before of this.ending.v1.validators) {
      const { index } = before
      if (this.fates.has(index)) continue
      if (index >= (this.#total ?? Infinity)) {
        this.fates.set(index, { before, reason: 'addedTooLate' })
        continue
      }
      const fate = await this.#operator.read((context) => foresee(context, index))
      this.fates.set(index, fate.reason === 'reverts' ? fate : { before, reason: 'notReached' })
    }
  }
}

/** Asks the contract's own logic, since its event gives no reason for a skip. */
function foresee(context: CallContext, index: number): Fate {
  const entry = v1.validators(context, v1.validatorsArray(context, BigInt(index)))
  const before = v1EntryOf(entry, index)
  try {
    const decision = decideMigration(context, entry)
    if (decision.outcome === 'skipped') return { before, reason: decision.reason }
    return { before, v2Index: Number(validatorCount(context)) }
  } catch (error) {
    if (!isRefusal(error)) throw error
    return { before, reason: 'reverts', error: error.errorName }
  }
}
