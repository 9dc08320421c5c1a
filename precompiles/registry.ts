import { isTip20Address } from '../protocol/addresses.js'
import type { Address } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { builtInAddresses } from '../protocol/evm-rules.js'
import type { Rules } from '../protocol/rules.js'
import { accountKeychain } from './account-keychain/precompile.js'
import { addressRegistry } from './address-registry/precompile.js'
import { channelReserve } from './channel-reserve/precompile.js'
import { currentCommittee } from './current-committee/precompile.js'
import type { Precompile } from './dispatch.js'
import { feeManager } from './fee-manager/precompile.js'
import { nonceManager } from './nonce/precompile.js'
import { receivePolicyGuard } from './receive-policy-guard/precompile.js'
import { signatureVerifier } from './signature-verifier/precompile.js'
import { stablecoinDex } from './stablecoin-dex/precompile.js'
import { storageCredits } from './storage-credits/precompile.js'
import { tip20 } from './tip20/precompile.js'
import { tip20Factory } from './tip20-factory/precompile.js'
import { tip403Registry } from './tip403/precompile.js'
import { validatorConfig } from './validator-config/precompile.js'
import { validatorConfigV2 } from './validator-config-v2/precompile.js'
import { zoneFactory } from './zone-factory/precompile.js'
import { zoneVerifier } from './zone-verifier/precompile.js'

export const tempoPrecompiles: readonly Precompile[] = [
  tip20,
  tip20Factory,
  tip403Registry,
  feeManager,
  stablecoinDex,
  nonceManager,
  accountKeychain,
  validatorConfig,
  validatorConfigV2,
  addressRegistry,
  signatureVerifier,
  channelReserve,
  receivePolicyGuard,
  storageCredits,
  currentCommittee,
  zoneFactory,
  zoneVerifier,
]

/** Those that came with a fork. The zone factory also did, but brings storage and bytecode. */
const markedAtFork: readonly Precompile[] = [
  signatureVerifier,
  addressRegistry,
  channelReserve,
  receivePolicyGuard,
  storageCredits,
  currentCommittee,
]

/** Tempo's precompiles and a user's own, by address. */
export class PrecompileRegistry {
  readonly all: readonly Precompile[]
  readonly #custom: readonly Precompile[]
  readonly #byAddress = new Map(tempoPrecompiles.map((each) => [each.address, each]))

  constructor(custom: readonly Precompile[] = []) {
    this.all = [...tempoPrecompiles, ...custom]
    this.#custom = custom
    for (const precompile of custom) {
      const { name, address } = precompile
      const owner = builtInAddresses.osaka.has(address) ? 'Ethereum' : this.at(address)?.name
      if (owner) throw new InputError(`${name} cannot be at ${address}, which belongs to ${owner}`)
      this.#byAddress.set(address, precompile)
    }
  }

  /** The precompile that has this address at some fork. */
  at(address: Address): Precompile | undefined {
    return isTip20Address(address) ? tip20 : this.#byAddress.get(address)
  }

  /** The accounts that every block gives the code `0xef` if they have none. */
  markedAccounts(rules: Rules): Address[] {
    const marked = [...markedAtFork, ...this.#custom].filter((each) => each.isActive(rules))
    // V2 has answered since genesis, with nothing, but has an account only once it works.
    if (rules.hasValidatorConfigV2) marked.push(validatorConfigV2)
    return marked.map((precompile) => precompile.address)
  }
}
