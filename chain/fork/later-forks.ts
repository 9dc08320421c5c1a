import {
  storageCreditsAddress,
  tip403RegistryAddress,
  zoneMessengerAddress,
  zonePortalImplementationAddress,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { Endpoint } from './endpoint.js'
import { EndpointRefusalError } from './errors.js'
import { fetchProofs } from './fetch-state.js'
import { Forecast, protocolAccounts, Targets } from './forecast.js'
import type { RemoteBlock } from './remote-blocks.js'

const zoneRuntimeAccounts = [
  zonePortalImplementationAddress,
  zoneVerifierAddress,
  zoneMessengerAddress,
]

/**
 * What later forks read and a block's own may not: the accounts that they create, and the policies
 * and credits that they add to each transfer. A rehearsal of the recording needs these.
 */
export class LaterForkReads {
  readonly #targets = new Targets()

  constructor() {
    for (const address of [...protocolAccounts, ...zoneRuntimeAccounts]) this.#targets.add(address)
  }

  add({ block, receipts }: RemoteBlock): void {
    const forecast = new Forecast(block.header.beneficiary)
    for (const [index, signed] of block.transactions.entries()) {
      // Only the logs name the token that paid the fee.
      const emitters = new Targets()
      for (const { address } of receipts[index]?.logs ?? []) emitters.add(address)
      forecast.expectTransaction(signed)
      const { slots } = forecast.along(emitters)
      for (const address of [tip403RegistryAddress, storageCreditsAddress])
        this.#targets.add(address, slots.get(address))
    }
  }

  /** Their trie nodes, or none where the endpoint gives no proofs: a replay does without. */
  async fetchNodes(endpoint: Endpoint, start: Sealed<TempoHeader>): Promise<Uint8Array[]> {
    const wants = Array.from(this.#targets.slots, ([address, slots]) => ({
      address,
      slots: [...slots],
      needsCode: false,
    }))
    try {
      return (await fetchProofs(endpoint, start, wants)).nodes
    } catch (error) {
      if (error instanceof EndpointRefusalError) return []
      throw error
    }
  }
}
