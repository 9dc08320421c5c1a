import { CallContext } from '../../precompiles/context.js'
import { isRefusal } from '../../precompiles/failures.js'
import * as v1 from '../../precompiles/validator-config/validators.js'
import * as v2Config from '../../precompiles/validator-config-v2/config.js'
import * as v2 from '../../precompiles/validator-config-v2/validators.js'
import type { Allocation } from '../../protocol/allocation.js'
import {
  type Address,
  emptyBytes,
  type Hex,
  maxUint64,
  zeroAddress,
  zeroHash,
} from '../../protocol/bytes.js'
import { encodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { parseIp } from '../../protocol/endpoint.js'
import { InputError } from '../../protocol/errors.js'
import { type Genesis, genesisHeader } from '../../protocol/genesis.js'
import type { StateChanges } from '../../state/reader.js'
import { WorldState } from '../../state/world-state.js'
import { runNative } from '../native.js'
import { firstSharing, outputOf } from './dkg/sharing.js'
import {
  eligibleKeys,
  type RegistryVersion,
  readRegistry,
  scopeOf,
  versionInUse,
} from './registry.js'
import { defaultSeed } from './seed.js'
import { proveOwnership } from './validators.js'

export interface GenesisValidator {
  readonly publicKey: Hex
  /** V2 needs it for the proof of possession. */
  readonly privateKey?: Hex | undefined
  readonly address: Address
  readonly ingress: string
  /** An IP address. V1 wants a port with it, and is given 9000 where there is none. */
  readonly egress: string
  /** For V2. It is `address` unless given. */
  readonly feeRecipient?: Address | undefined
  /** Only V1 can begin with an inactive entry. */
  readonly isActive?: boolean | undefined
}

interface Placement {
  /** By default the one that the genesis uses. */
  readonly registry?: RegistryVersion | undefined
  /** Replaces the registry's owner. */
  readonly owner?: Address | undefined
  readonly seed?: string | undefined
}

/** Adds validators to a registry, and makes all that are eligible there the first committee. */
export function withValidators(
  genesis: Genesis,
  validators: readonly GenesisValidator[],
  { registry, owner, seed = defaultSeed }: Placement = {},
): Genesis {
  const scope = scopeOf({
    config: genesis.config,
    parent: genesisHeader(genesis, zeroHash),
    state: WorldState.fromAccounts(genesis.alloc),
  })
  const { result: players, changes } = runNative(scope, (context) => {
    const version = registry ?? versionInUse(context)
    const add = version === 'v2' ? addToV2 : addToV1
    const asOwner = actingAs(context, prepareRegistry(context, version, owner))
    for (const [index, validator] of validators.entries()) {
      try {
        add(asOwner, validator)
      } catch (cause) {
        if (!isRefusal(cause)) throw cause
        const message = `validator ${index} (${validator.address}): ${version} refuses it with ${cause.errorName}`
        throw new InputError(message, { cause })
      }
    }
    return eligibleKeys(readRegistry(context))
  })
  if (players.length === 0) throw new InputError('no validator is active and well formed')

  const output = outputOf(firstSharing(seed, players))
  return {
    ...genesis,
    alloc: changedAllocation(genesis.alloc, changes),
    extraData: encodeDkgOutcome({
      ...output,
      epoch: 0n,
      nextPlayers: players,
      isNextFullDkg: false,
    }),
  }
}

/** Returns its owner. */
function prepareRegistry(context: CallContext, version: RegistryVersion, owner?: Address): Address {
  const inUse = versionInUse(context)
  if (version === 'v1' && inUse === 'v2') {
    throw new InputError('this genesis has V2 initialized, so V1 is never read: start before T2')
  }
  if (version === 'v2' && !context.rules.hasValidatorConfigV2) {
    throw new InputError(`there is no V2 registry at ${context.rules.hardfork}: it comes with T2`)
  }
  const newOwner = owner ?? (inUse === 'v2' ? v2Config.owner(context) : v1.owner(context))
  if (version === 'v2') v2Config.initializeValidatorConfigV2(context, newOwner)
  else v1.initializeValidatorConfig(context, newOwner)
  return newOwner
}

function actingAs({ environment }: CallContext, sender: Address): CallContext {
  const frame = { address: zeroAddress, sender, gas: maxUint64, isStatic: false }
  const context = new CallContext(environment, frame)
  context.usesCredits = false
  return context
}

function addToV1(context: CallContext, validator: GenesisValidator): void {
  const { address, publicKey, isActive = true, ingress, egress } = validator
  const host = egress.includes(':') ? `[${egress}]` : egress
  const outbound = parseIp(egress) ? `${host}:9000` : egress
  v1.addValidator(context, address, publicKey, isActive, ingress, outbound)
}

function addToV2(context: CallContext, validator: GenesisValidator): void {
  const { address, publicKey, privateKey, ingress, egress, feeRecipient = address } = validator
  if (!privateKey) throw new InputError(`validator ${address}: V2 needs its private key`)
  if (validator.isActive === false) {
    throw new InputError(`validator ${address}: V2 cannot deactivate it in block 0`)
  }
  const { chainId } = context.block
  const claim = { chainId, validatorAddress: address, ingress, egress, feeRecipient }
  const proof = proveOwnership(privateKey, { kind: 'add', ...claim })
  v2.addValidator(context, address, publicKey, ingress, egress, feeRecipient, proof)
}

export function changedAllocation(original: Allocation, changes: StateChanges): Allocation {
  const alloc = new Map(original)
  for (const [address, change] of changes) {
    const account = alloc.get(address)
    const storage = new Map(account?.storage)
    for (const [slot, { after }] of change.storage) {
      if (after === 0n) storage.delete(slot)
      else storage.set(slot, after)
    }
    const code = change.code ?? account?.code ?? emptyBytes
    alloc.set(address, { nonce: 0n, balance: 0n, ...account, code, storage })
  }
  return alloc
}
