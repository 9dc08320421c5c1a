import { TempoProtocol } from '../../evm/tempo/protocol.js'
import { PrecompileRegistry } from '../../precompiles/registry.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { type Address, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { parseHardfork } from '../../protocol/hardforks.js'
import { rulesAt } from '../../protocol/rules.js'
import type { StateReader } from '../../state/reader.js'

/** The latest state, with the rules and the environment of the next block. */
export interface PoolView {
  readonly protocol: TempoProtocol
  readonly block: BlockEnvironment
  readonly state: StateReader
}

export interface PoolViewOptions {
  readonly hardfork: string
  readonly state: StateReader
  readonly block: Pick<BlockEnvironment, 'chainId' | 'timestamp' | 'baseFeePerGas'> &
    Partial<Pick<BlockEnvironment, 'number' | 'coinbase' | 'gasLimit'>>
}

/** A view for a pool that has no simulator around it. */
export function poolView({ hardfork, state, block }: PoolViewOptions): PoolView {
  const { number = 1n, coinbase = zeroAddress, gasLimit = 500_000_000n } = block
  return {
    state,
    protocol: new TempoProtocol(rulesAt(parseHardfork(hardfork)), new PrecompileRegistry()),
    block: {
      ...block,
      number,
      gasLimit,
      coinbase: coinbase.toLowerCase() as Address,
      // Only calls can see the rest, and admission makes none.
      epochLength: 1n,
      timestampMillisPart: 0n,
      blobBaseFee: 1n,
      mixHash: zeroHash,
      blockHash: () => zeroHash,
    },
  }
}
