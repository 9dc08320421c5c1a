import type { CallContext } from '../../precompiles/context.js'
import { definePrecompile } from '../../precompiles/dispatch.js'
import type { Address } from '../../protocol/bytes.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { PrecompileHost } from '../support/precompile-host.js'

export const probeAddress: Address = `0x${'77'.repeat(20)}`

/** Runs native code as a metered call with no calldata, so all of its gas is the code's own. */
export function probe(hardfork: Hardfork) {
  const host = new PrecompileHost(hardfork, [probeAddress])
  return {
    host,
    call(body: (context: CallContext) => unknown, gas = 30_000_000n) {
      const precompile = definePrecompile({
        name: 'Probe',
        address: probeAddress,
        implementations: [],
        before(context) {
          body(context)
          return new Uint8Array()
        },
      })
      return host.callRaw(precompile, '0x', { gas })
    },
    /** Stores without cost, in a transaction of its own. */
    setWord: (slot: bigint, word: bigint, address = probeAddress) =>
      host.run((context) => context.store(address, slot, word)),
  }
}
