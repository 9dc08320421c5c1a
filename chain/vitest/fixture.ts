import type { Account, Address, JsonRpcAccount } from 'viem'
import { type Client, createClient } from 'viem/tempo'
import { test as base, type TestAPI } from 'vitest'
import { createSimulator, type Simulator } from '../simulator.js'
import type { SimulatorOptions } from '../simulator-options.js'
import type { DevAccounts, SimulatorChain, SimulatorTransport } from '../viem-bindings.js'
import { runningSimulators } from './to-revert-with.js'

type TempoClient<Sender extends Account> = Client<SimulatorTransport, SimulatorChain, Sender>

export interface TempoFixtures {
  /** What `sim` is made from. `test.override` sets them for a file or a `describe` block. */
  simulatorOptions: SimulatorOptions
  /** A chain that is this test's alone. */
  sim: Simulator
  /** Has viem's public, wallet and Tempo actions, and sends from `sim.accounts[0]`. */
  client: TempoClient<DevAccounts[0]>
  /** The same for another account, or for an address that `sim` impersonates. */
  clientFor: <Sender extends Account | Address>(
    account: Sender,
  ) => TempoClient<Sender extends Account ? Sender : JsonRpcAccount>
}

/** A `test` whose chains are made from these options: for a whole file, or for one test. */
export function testWith(options: SimulatorOptions): TestAPI<TempoFixtures> {
  return base.extend<TempoFixtures>({
    simulatorOptions: options,
    sim: async ({ simulatorOptions }, use): Promise<void> => {
      const sim = await createSimulator(simulatorOptions)
      runningSimulators.add(sim)
      await use(sim)
      runningSimulators.delete(sim)
      await sim.close()
    },
    clientFor: ({ sim }, use): Promise<void> => {
      const clientFor = (account: Account | Address): unknown =>
        createClient({ account, chain: sim.chain, transport: sim.transport() })
      return use(clientFor as TempoFixtures['clientFor'])
    },
    client: ({ sim, clientFor }, use): Promise<void> => use(clientFor(sim.accounts[0])),
  })
}

let extended: TestAPI<TempoFixtures> | undefined

function extendedOnce(): TestAPI<TempoFixtures> {
  extended ??= testWith({})
  return extended
}

/** Extended on first use: vitest allows that only in a test file, and an import may be elsewhere. */
export const defaultTest = new Proxy((() => {}) as unknown as TestAPI<TempoFixtures>, {
  apply: (_, __, args) => Reflect.apply(extendedOnce(), undefined, args),
  get: (_, name) => Reflect.get(extendedOnce(), name),
})
