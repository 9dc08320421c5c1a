import { v1Storage } from '../../../precompiles/validator-config/layout.js'
import { validatorConfigAddress } from '../../../protocol/addresses.js'
import { InputError } from '../../../protocol/errors.js'
import type { Genesis } from '../../../protocol/genesis.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import type { StateReader } from '../../../state/reader.js'
import { createRuntime } from '../../create-node.js'
import { readV1, readV2 } from '../../inspect/validators.js'
import { runNative } from '../../native.js'
import { genesisBeforeT2 } from './source.js'

interface LiveGenesis {
  readonly name: string
  readonly genesis: Genesis
  readonly notes: readonly string[]
}

/**
 * A dev chain before T2 that has a live chain's id, epoch length and V1 contract. The rehearsal
 * does not run on the fork itself, whose epochs cannot be shortened in mid-chain. Undefined without
 * the option `forkUrl`.
 */
export async function liveGenesis(options: JsonReader): Promise<LiveGenesis | undefined> {
  const forkUrl = options.optional('forkUrl')?.string()
  const forkBlockNumber = options.optional('forkBlockNumber')?.quantity(64)
  if (forkUrl === undefined) {
    if (forkBlockNumber === undefined) return undefined
    throw options.field('forkBlockNumber').error('needs the option forkUrl')
  }
  if (options.optional('genesis')) throw new InputError('give a genesis or forkUrl, not both')

  const notes: string[] = []
  const onWarning = (message: string): void => void notes.push(`${message}.`)
  const { node } = await createRuntime({
    forkUrl,
    forkBlockNumber,
    forkCache: false,
    clock: { stepMs: 1 },
    onWarning,
  })
  const { chainId, epochLength } = node.chain.network.config
  const name = `block ${node.head.number} of chain ${chainId}`
  const storage = new Map<bigint, bigint>()
  const code = await node.chain
    .withState(() => {
      const { protocol, block, state } = node.nextView()
      runNative({ rules: protocol.rules, block, state: copyingV1(state, storage) }, (context) => {
        const v2 = readV2(context)
        if (v2.initialized || v2.validators.length > 0)
          throw new InputError(`${name}: the migration has begun already, so take an earlier block`)
        readV1(context)
        v1Storage(context).nextDkgCeremony.read()
      })
      return state.code(validatorConfigAddress)
    })
    .finally(() => node.close())

  const base = genesisBeforeT2()
  const alloc = new Map(base.alloc).set(validatorConfigAddress, {
    nonce: 0n,
    balance: 0n,
    code,
    storage,
  })
  return {
    name,
    genesis: { ...base, alloc, config: { ...base.config, chainId, epochLength } },
    notes: [...notes, "V1's owner and entries are copied from the live chain to a dev chain."],
  }
}

function copyingV1(state: StateReader, copy: Map<bigint, bigint>): StateReader {
  return {
    account: (address) => state.account(address),
    code: (address) => state.code(address),
    hasStorage: (address) => state.hasStorage(address),
    storage(address, slot) {
      const value = state.storage(address, slot)
      if (address === validatorConfigAddress && value !== 0n) copy.set(slot, value)
      return value
    },
  }
}
