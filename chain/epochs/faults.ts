import type { Hex } from '../../protocol/bytes.js'
import { ed25519PublicKey } from '../../protocol/ed25519.js'
import { strictObject } from '../../protocol/input/arguments.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import type { Conduct } from './dkg/ceremony.js'
import { seededPrivateKey } from './validators.js'

const faultKinds = ['offline', 'silentDealer', 'badShare', 'missingAck'] as const
type FaultKind = (typeof faultKinds)[number]

/** An Ed25519 public key, or an index into the validators of the seed. */
export type ValidatorName = Hex | number

export interface Fault {
  readonly kind: FaultKind
  readonly validator: ValidatorName
  readonly epoch: number | bigint
  /** The fault lasts through this epoch. It is `epoch` unless given. */
  readonly lastEpoch?: number | bigint | undefined
  /** Who gets the bad shares, or no acknowledgement. Everyone else unless given. */
  readonly peers?: readonly ValidatorName[] | undefined
}

export type ResolvedFault = {
  readonly kind: FaultKind
  readonly validator: Hex
  readonly epoch: number
  readonly lastEpoch: number
  readonly peers?: readonly Hex[] | undefined
}

export function readFault(fault: JsonReader, seed: string): ResolvedFault {
  strictObject(fault, ['kind', 'validator', 'epoch', 'lastEpoch', 'peers'])
  const terms = readFaultTerms(fault)
  const peers = fault.optional('peers')
  return {
    ...terms,
    validator: readValidatorName(fault.field('validator'), seed),
    ...(peers && { peers: peers.array().map((peer) => readValidatorName(peer, seed)) }),
  }
}

/** All of a fault but whom it names. */
export function readFaultTerms(fault: JsonReader): Omit<ResolvedFault, 'validator' | 'peers'> {
  const kind = fault.field('kind').oneOf(faultKinds)
  const epoch = fault.field('epoch').number()
  const lastEpoch = fault.optional('lastEpoch')?.number() ?? epoch
  if (lastEpoch < epoch) throw fault.field('lastEpoch').error(`is before epoch ${epoch}`)
  const peers = fault.optional('peers')
  if (peers && (kind === 'offline' || kind === 'silentDealer')) {
    throw peers.error('applies only to "badShare" and "missingAck"')
  }
  return { kind, epoch, lastEpoch }
}

export function readValidatorName(name: JsonReader, seed: string): Hex {
  if (typeof name.value === 'string') return name.hex(32)
  return ed25519PublicKey(seededPrivateKey(seed, name.number()))
}

/** The faults that are in force in one epoch. */
export class EpochFaults implements Conduct {
  readonly list: readonly ResolvedFault[]

  constructor(faults: readonly ResolvedFault[], epoch: number) {
    this.list = faults.filter((fault) => fault.epoch <= epoch && epoch <= fault.lastEpoch)
  }

  isOffline(validator: Hex): boolean {
    return this.#has('offline', validator)
  }

  deals(dealer: Hex): boolean {
    return !this.isOffline(dealer) && !this.#has('silentDealer', dealer)
  }

  corrupts(dealer: Hex, player: Hex): boolean {
    return this.#has('badShare', dealer, player)
  }

  answers(player: Hex, dealer: Hex): boolean {
    return !this.isOffline(player) && !this.#has('missingAck', player, dealer)
  }

  #has(kind: FaultKind, validator: Hex, peer?: Hex): boolean {
    return this.list.some(
      (fault) =>
        fault.kind === kind &&
        fault.validator === validator &&
        (peer === undefined || (fault.peers?.includes(peer) ?? peer !== validator)),
    )
  }
}
