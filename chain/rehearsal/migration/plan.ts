import type { Address, Hex } from '../../../protocol/bytes.js'
import { strictObject } from '../../../protocol/input/arguments.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { type Fault, readFaultTerms } from '../../epochs/faults.js'

/** When a step is due. With none of these, as soon as V2 is initialized. */
export interface Timing {
  readonly block?: bigint | undefined
  readonly epoch?: number | undefined
  /** Once so many V1 entries have been migrated or skipped. */
  readonly afterEntries?: number | undefined
}

/** A V1 index, or a public key, an address or a name. */
export type ValidatorReference = number | string

/** The fields of each action. Those with a question mark may be left out. */
const actions = {
  add: 'name? address? ingress? egress? feeRecipient? privateKey? publicKey? signature?',
  rotate: 'validator ingress egress? privateKey? publicKey? signature?',
  deactivate: 'validator',
  setIpAddresses: 'validator ingress? egress?',
  setFeeRecipient: 'validator feeRecipient',
  transferValidatorOwnership: 'validator address',
  transferOwnership: 'address',
  rotateIdentity: 'ceremonyEpoch?',
  v1Add: 'name? address? publicKey? ingress? egress? active?',
  v1Update: 'validator address? publicKey? ingress? egress?',
  v1SetActive: 'validator active',
  v1ChangeOwner: 'address',
  v1RotateIdentity: 'ceremonyEpoch?',
  fault: 'kind validator epoch lastEpoch? peers?',
} as const

export type Action = keyof typeof actions

export interface Step extends Timing {
  /** Its place in the plan, counted from 1. */
  readonly number: number
  readonly action: Action
  readonly from?: Address | undefined
  readonly validator?: ValidatorReference | undefined
  readonly name?: string | undefined
  readonly address?: Address | undefined
  readonly ingress?: string | undefined
  readonly egress?: string | undefined
  readonly feeRecipient?: Address | undefined
  readonly privateKey?: Hex | undefined
  readonly publicKey?: Hex | undefined
  readonly signature?: Hex | undefined
  readonly active?: boolean | undefined
  readonly ceremonyEpoch?: number | undefined
  readonly fault?: {
    readonly kind: Fault['kind']
    readonly lastEpoch: number
    readonly peers: readonly ValidatorReference[] | undefined
  }
}

export interface Plan {
  /** The migration's first call is no earlier than this. */
  readonly start: Timing
  readonly steps: readonly Step[]
}

export const emptyPlan: Plan = { start: {}, steps: [] }

const timingFields = ['block', 'epoch', 'afterEntries']
const remarks = ['note', 'description', '$schema']

export function readPlan(json: JsonReader): Plan {
  if (Array.isArray(json.value)) return { start: {}, steps: json.array().map(readStep) }
  strictObject(json, ['start', 'steps', 'name', ...remarks])
  const start = json.optional('start')
  return {
    start: start ? readTiming(strictObject(start, ['block', 'epoch'])) : {},
    steps: (start ? json.optional('steps') : json.field('steps'))?.array().map(readStep) ?? [],
  }
}

function readStep(step: JsonReader, index: number): Step {
  const action = step
    .object(['action'])
    .field('action')
    .oneOf(Object.keys(actions) as Action[])
  const own = actions[action].split(' ')
  const common = action === 'fault' ? remarks : [...timingFields, 'from', ...remarks]
  strictObject(step, ['action', ...own.map((field) => field.replace('?', '')), ...common])
  for (const field of own) if (!field.endsWith('?')) step.field(field)
  if (action === 'add' || action === 'rotate') checkKeyFields(step)

  const validator = step.optional('validator')
  return {
    ...readTiming(step),
    number: index + 1,
    action,
    from: step.optional('from')?.address(),
    validator: validator && readReference(validator),
    name: step.optional('name')?.string(),
    address: step.optional('address')?.address(),
    ingress: step.optional('ingress')?.string(),
    egress: step.optional('egress')?.string(),
    feeRecipient: step.optional('feeRecipient')?.address(),
    privateKey: step.optional('privateKey')?.hex(32),
    publicKey: step.optional('publicKey')?.hex(32),
    signature: step.optional('signature')?.hex(),
    active: step.optional('active')?.boolean(),
    ceremonyEpoch: step.optional('ceremonyEpoch')?.number(),
    ...(action === 'fault' && { fault: readPlannedFault(step) }),
  }
}

function readTiming(object: JsonReader): Timing {
  const given = timingFields.filter((field) => object.optional(field))
  if (given.length > 1) throw object.error(`has both ${given.join(' and ')}; give one`)
  return {
    block: object.optional('block')?.quantity(53),
    epoch: object.optional('epoch')?.number(),
    afterEntries: object.optional('afterEntries')?.number(),
  }
}

function readReference(reference: JsonReader): ValidatorReference {
  if (typeof reference.value !== 'string') return reference.number()
  if (/^(?:0x)?(?:[\da-f]{40}|[\da-f]{64})$/i.test(reference.value)) return reference.hex()
  return /^\d+$/.test(reference.value) ? reference.number() : reference.value
}

function checkKeyFields(step: JsonReader): void {
  const [privateKey, publicKey, signature] = ['privateKey', 'publicKey', 'signature'].map((field) =>
    step.optional(field),
  )
  if (privateKey ? publicKey || signature : !publicKey !== !signature) {
    throw step.error('give privateKey alone, or publicKey with its signature, or none of them')
  }
}

function readPlannedFault(step: JsonReader): NonNullable<Step['fault']> {
  const { kind, lastEpoch } = readFaultTerms(step)
  return { kind, lastEpoch, peers: step.optional('peers')?.array().map(readReference) }
}
