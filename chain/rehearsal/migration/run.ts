import { InputError } from '../../../protocol/errors.js'
import { activationTime } from '../../../protocol/fork-schedule.js'
import { timestampMillis } from '../../../protocol/header.js'
import { withNextTime } from '../../clock.js'
import type { Epochs } from '../../epochs/epochs.js'
import { ChainHaltedError } from '../../epochs/errors.js'
import type { EpochRecord } from '../../epochs/record.js'
import { eligibleKeys, rotationEpoch } from '../../epochs/registry.js'
import type { SeededValidator } from '../../epochs/validators.js'
import type { SimulatedNode } from '../../node.js'
import { type Contracts, Migrator, readContracts } from './migrator.js'
import { Operator, readNext } from './operator.js'
import type { Plan, Step, Timing } from './plan.js'
import type { Finding } from './report.js'
import { Roster, UnknownValidatorError } from './roster.js'
import type { MigrationSource } from './source.js'
import { callOf, isV1Step } from './steps.js'

const blocksBeforeT2 = 3n
/** A change takes two epochs to reach the committee. The others allow for failed ceremonies. */
const epochsToSettle = 5
const maxEpochsAhead = 200

/** Drives a chain through the migration and a plan, block by block. */
export class MigrationRun {
  readonly operator: Operator
  readonly migrator: Migrator
  readonly roster: Roster
  /** What went wrong in the running. What follows from the results is judged afterwards. */
  readonly findings: Finding[] = []
  readonly notes: string[] = []
  readonly firstEpoch: number
  /** The first block under T2, if it was mined here. */
  t2Block: number | undefined
  readonly #source: MigrationSource
  readonly #node: SimulatedNode
  readonly #epochs: Epochs
  readonly #plan: Plan
  #steps: Step[]
  /** The last epoch in which something was done, or is planned to go on. */
  #busyUntil: number

  static async open(source: MigrationSource, plan: Plan): Promise<MigrationRun> {
    const operator = new Operator(source.runtime.node)
    const run = new MigrationRun(source, plan, operator, await Migrator.resume(operator))
    for (const { index, address, publicKey } of (await operator.read(readContracts)).v1
      .validators) {
      run.roster.name('v1', index, publicKey, source.names?.get(address))
    }
    return run
  }

  private constructor(source: MigrationSource, plan: Plan, operator: Operator, migrator: Migrator) {
    const { node, epochs } = source.runtime
    if (!epochs) throw new InputError('a migration is rehearsed on a chain with the option epochs')
    this.operator = operator
    this.migrator = migrator
    this.roster = new Roster(migrator.fates)
    this.#source = source
    this.#node = node
    this.#epochs = epochs
    this.#plan = plan
    this.#steps = [...plan.steps]
    this.firstEpoch = this.#epoch
    this.#busyUntil = this.#epoch
    this.#checkTiming('the start', plan.start)
    for (const step of plan.steps) {
      this.#checkTiming(`step ${step.number}`, step)
      this.#checkTiming(`step ${step.number}`, { epoch: step.fault?.lastEpoch })
    }
  }

  /** Runs until V2's set is the committee and the plan is done, or until that cannot be. */
  async finish(onProgress?: (message: string) => void): Promise<void> {
    let undoBlock = this.migrator.checkpoint()
    try {
      await this.#approachT2()
      while (!(await this.#isOver())) {
        const { length } = this.#epochs
        const { status, fates } = this.migrator
        const doing = status === 'running' ? `${fates.size} entries handled` : 'V2 is initialized'
        onProgress?.(
          `epoch ${this.#epoch}, block ${(this.#next % length) + 1n} of ${length}: ${doing}`,
        )
        undoBlock = this.migrator.checkpoint()
        await this.#mineBlock()
      }
    } catch (error) {
      if (!(error instanceof ChainHaltedError)) throw error
      this.operator.discard()
      undoBlock()
      const message = `At block ${this.#next} ${error.message}.`
      this.findings.push({ severity: 'error', code: 'chainHalted', message })
    }
    if (this.migrator.status === 'running') await this.migrator.end('blocked')
    if (this.#steps.length > 0) {
      const numbers = this.#steps.map(({ number }) => number).join(', ')
      this.notes.push(`The rehearsal stopped before these steps of the plan: ${numbers}.`)
    }
  }

  records(): Promise<EpochRecord[]> {
    return this.#node.chain.withState(() =>
      [...this.#epochs.history(), this.#epochs.current()].filter(
        ({ epoch }) => epoch >= this.firstEpoch,
      ),
    )
  }

  get #next(): bigint {
    return this.#node.head.number + 1n
  }

  get #epoch(): number {
    return Number(this.#next / this.#epochs.length)
  }

  get #isPastT2(): boolean {
    return this.#node.chain.network.rulesAt(this.#node.head.timestamp).hasValidatorConfigV2
  }

  #checkTiming(what: string, { block, epoch }: Timing): void {
    const planned = block === undefined ? epoch : Number(block / this.#epochs.length)
    if (planned === undefined) return
    const when = block === undefined ? `epoch ${epoch}` : `block ${block}`
    if (planned < this.#epoch || (block !== undefined && block < this.#next)) {
      throw new InputError(`plan: ${what} is at ${when}, but the next block is ${this.#next}`)
    }
    if (planned > this.#epoch + maxEpochsAhead) {
      throw new InputError(
        `plan: ${what} is at ${when}, more than ${maxEpochsAhead} epochs of ${this.#epochs.length} blocks ahead`,
      )
    }
  }

  async #approachT2(): Promise<void> {
    if (this.#isPastT2) return
    const { chain, clock, head } = this.#node
    const t2 = activationTime(chain.network.config.schedule, 'T2')
    if (t2 === undefined) throw new InputError('the chain has no time for T2, which brings V2')
    const time = t2 * 1000n - blocksBeforeT2 * (clock.step ?? 1n)
    if (time <= timestampMillis(head)) return
    await this.#node.setClock((current, headTime) => withNextTime(current, time, headTime))
    this.notes.push(`The clock is moved to ${blocksBeforeT2} blocks before T2.`)
  }

  async #mineBlock(): Promise<void> {
    const { operator, migrator } = this
    const wasPastT2 = this.#isPastT2
    const epoch = this.#epoch
    for (const signed of (await this.#source.traffic?.(this.#node)) ?? []) {
      await this.#node.admit(signed)
    }
    for (const step of this.#steps.filter((each) => this.#isDue(each))) {
      if (!operator.hasRoom && !step.fault) continue
      this.#steps = this.#steps.filter((other) => other !== step)
      this.#busyUntil = Math.max(this.#busyUntil, step.fault?.lastEpoch ?? epoch)
      await this.#take(step)
    }
    const mayMigrate = wasPastT2 && this.#hasCome(this.#plan.start) && operator.hasRoom
    if (migrator.status === 'running' && mayMigrate) {
      this.#busyUntil = Math.max(this.#busyUntil, epoch)
      await migrator.advance()
    }
    await operator.mine()
    if (!wasPastT2 && this.#isPastT2) this.t2Block = Number(this.#node.head.number)
  }

  #hasCome({ block = 0n, epoch = 0 }: Timing): boolean {
    return this.#next >= block && this.#epoch >= epoch
  }

  #isDue(step: Step): boolean {
    const { status, fates } = this.migrator
    if (step.block !== undefined || step.epoch !== undefined) return this.#hasCome(step)
    return status === 'done' || (this.#isPastT2 && fates.size >= (step.afterEntries ?? Infinity))
  }

  async #take(step: Step): Promise<void> {
    const label = `Step ${step.number} (${step.action})`
    try {
      const contracts = await this.operator.read(readContracts)
      if (step.action === 'fault') await this.#inject(step, contracts)
      else await this.#call(step, label, callOf(step, step.action, this.#scope(contracts)))
    } catch (error) {
      if (!(error instanceof UnknownValidatorError)) throw error
      const message = `${label} cannot be taken in block ${this.#next}: ${error.message}.`
      this.findings.push({ severity: 'error', code: 'stepFailed', message })
    }
  }

  async #inject({ fault, validator }: Step, contracts: Contracts): Promise<void> {
    if (!fault) return
    await this.#epochs.addFault({
      ...fault,
      epoch: this.#epoch,
      validator: this.roster.keyOf(contracts, validator),
      peers: fault.peers?.map((peer) => this.roster.keyOf(contracts, peer)),
    })
  }

  async #call(step: Step, label: string, call: ReturnType<typeof callOf>): Promise<void> {
    const { rules } = this.#node.nextView().protocol
    if (!(await this.operator.send(call))) return
    if (!isV1Step(step) && !rules.hasValidatorConfigV2) {
      const message = `${label} is in block ${this.#next}, before T2, where V2 takes any call and does nothing.`
      this.findings.push({ severity: 'error', code: 'stepFailed', message })
      return
    }
    call.onSuccess?.()
    if (call.madeUpKey) {
      this.notes.push(
        `${label} names no key, so it gets one that anyone can derive. Do not send it.`,
      )
    }
    if (isV1Step(step) && this.migrator.status === 'done') {
      const message = `${label} changes V1 after V2 is initialized, when consensus no longer reads it.`
      this.findings.push({ severity: 'warning', code: 'noEffect', message })
    }
    if (step.ceremonyEpoch !== undefined && step.ceremonyEpoch < this.#nextCeremony) {
      const message = `${label} asks for a new group key in epoch ${step.ceremonyEpoch}, but the earliest still open is ${this.#nextCeremony}.`
      this.findings.push({ severity: 'warning', code: 'noEffect', message })
    }
  }

  /** The contract is read at the boundary's parent, so a call in the boundary itself is late. */
  get #nextCeremony(): number {
    return Number((this.#next + 1n) / this.#epochs.length) + 1
  }

  #scope(contracts: Contracts): Parameters<typeof callOf>[2] {
    const entries = [...contracts.v1.validators, ...contracts.v2.validators]
    const taken = new Set(entries.flatMap((each) => [each.publicKey, each.address, each.ingress]))
    const newcomer = (): SeededValidator => {
      for (let index = 0; ; index++) {
        const made = this.#epochs.validator(index)
        if (![made.publicKey, made.address, made.ingress].some((part) => taken.has(part))) {
          if (index >= contracts.v1.validators.length) return made
        }
      }
    }
    const { chainId } = this.#node.chain.network.config
    return { contracts, roster: this.roster, chainId, nextCeremony: this.#nextCeremony, newcomer }
  }

  async #isOver(): Promise<boolean> {
    const { status } = this.migrator
    if (status === 'blocked') return true
    const isEpochStart = this.#next % this.#epochs.length === 0n
    if (status === 'running' || this.#steps.length > 0 || !isEpochStart) return false

    const rotation = Number(await readNext(this.#node, rotationEpoch))
    if (rotation <= this.firstEpoch + maxEpochsAhead) {
      this.#busyUntil = Math.max(this.#busyUntil, rotation)
    }
    if (this.#epoch <= this.#busyUntil) return false
    const isSettled = await this.#node.chain.withState(() => {
      const { source, committee } = this.#epochs.current()
      return source === 'v2' && committee.join() === eligibleKeys(this.#epochs.registry()).join()
    })
    if (isSettled || this.#epoch < this.#busyUntil + epochsToSettle) return isSettled
    const message = `By epoch ${this.#epoch} the committee is still not V2's active set.`
    this.findings.push({ severity: 'error', code: 'notSettled', message })
    return true
  }
}
