import { expect } from 'vitest'
import { blockHashes } from '../../../chain/chain.js'
import { createRuntime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import type { EpochOptions } from '../../../chain/epochs/options.js'
import { Simulator } from '../../../chain/simulator.js'
import type { SimulatorOptions } from '../../../chain/simulator-options.js'
import { importBlock } from '../../../evm/block/import.js'
import { encodeCall, type Precompile } from '../../../precompiles/dispatch.js'
import { decodeTempoBlock, encodeBlock } from '../../../protocol/block.js'
import type { Address } from '../../../protocol/bytes.js'
import { decodeDkgOutcome } from '../../../protocol/dkg-outcome.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'

export const startTime = 1_700_000_000

/** A chain with a block each second, in epochs of 12 blocks: four of them take dealer logs. */
export async function epochChain(epochs: EpochOptions = {}, options: SimulatorOptions = {}) {
  const warnings: string[] = []
  const runtime = await createRuntime({
    clock: { stepMs: 1000 },
    timestamp: startTime,
    mining: 'manual',
    onWarning: (message) => warnings.push(message),
    epochs: { length: 12, ...epochs },
    ...options,
  })
  const { node } = runtime
  const { store, network } = node.chain
  const sim = new Simulator(runtime)
  const header = (number: number) => store.block(BigInt(number))!.block.header
  const mineTo = (number: number) => sim.mine({ blocks: number - Number(node.head.number) })

  return {
    sim,
    node,
    warnings,
    header,
    mineTo,
    epochs: sim.epochs,
    key: (index: number) => sim.epochs.validator(index).publicKey,
    outcome: (number: number) => decodeDkgOutcome(header(number).extraData),

    /** Mines the rest of the current epoch, and gives its record. */
    async finishEpoch() {
      await mineTo((sim.epochs.current().epoch + 1) * Number(sim.epochs.length) - 1)
      return sim.epochs.history().at(-1)!
    },

    /** Mines a call by the registries' owner. */
    async call(to: Address, precompile: Precompile, name: string, args: unknown[]) {
      const { address, privateKey } = devAccounts[0]
      const transaction = {
        type: 'eip1559',
        chainId: 1337n,
        nonce: node.state.account(address)?.nonce ?? 0n,
        gasLimit: 10_000_000n,
        maxFeePerGas: 40_000_000_000n,
        maxPriorityFeePerGas: 0n,
        to,
        value: 0n,
        data: encodeCall(precompile, name, args),
        accessList: [],
      } as const
      await node.admit(signTransaction(transaction, privateKey))
      const block = (await node.mineBlock())!
      expect(block.transactions[0]).toMatchObject({ status: 'success' })
      return block
    },

    async expectBlocksToImport() {
      let state = store.state(0n)
      for (let number = 1; number <= node.head.number; number++) {
        const block = decodeTempoBlock(encodeBlock(store.block(BigInt(number))!.block))
        const context = { parent: header(number - 1), state, blockHash: blockHashes(node.chain) }
        state = (await importBlock(network, block, context)).state
      }
      expect(state.root).toBe(node.head.stateRoot)
    },
  }
}
