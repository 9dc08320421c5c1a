import type { Precompile } from '../../precompiles/dispatch.js'
import { PrecompileRegistry } from '../../precompiles/registry.js'
import { blobBaseFee, osakaBlobParameters } from '../../protocol/blob-gas.js'
import type { TempoBlock } from '../../protocol/block.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import type { Genesis } from '../../protocol/genesis.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import { type Rules, rulesAt } from '../../protocol/rules.js'
import { defaultDepositContract } from '../block/system-calls.js'
import type { BlockInput, BlockRules, Network } from '../network.js'
import type { ActivationContext, ZoneRuntimes } from './activation.js'
import { TempoBlockRules } from './block-rules.js'
import { validateTempoBlock } from './header.js'
import { TempoProtocol } from './protocol.js'

export interface TempoNetworkOptions {
  /** A user's own precompiles, beside Tempo's. */
  readonly precompiles?: readonly Precompile[] | undefined
  readonly zoneRuntimes?: ZoneRuntimes | undefined
  /** Hears, once each, of the ways in which this chain departs from a real one. */
  readonly onWarning?: ((message: string) => void) | undefined
}

/** A Tempo chain's rules over time. It holds no state, so branches of a chain share it. */
export class TempoNetwork implements Network<TempoHeader> {
  readonly config: ChainConfig
  readonly precompiles: PrecompileRegistry
  readonly zoneRuntimes: ZoneRuntimes
  readonly #activation: ActivationContext

  constructor(genesis: Pick<Genesis, 'config' | 'timestamp'>, options: TempoNetworkOptions = {}) {
    this.config = genesis.config
    this.precompiles = new PrecompileRegistry(options.precompiles)
    this.zoneRuntimes = options.zoneRuntimes ?? {}
    const warned = new Set<string>()
    this.#activation = {
      precompiles: this.precompiles,
      zoneRuntimes: this.zoneRuntimes,
      genesisRules: this.rulesAt(genesis.timestamp),
      warn(message) {
        if (!warned.has(message)) options.onWarning?.(message)
        warned.add(message)
      },
    }
  }

  rulesAt(timestamp: bigint): Rules {
    return rulesAt(hardforkAt(this.config.schedule, timestamp))
  }

  protocolAt(timestamp: bigint): TempoProtocol {
    return new TempoProtocol(this.rulesAt(timestamp), this.precompiles)
  }

  environment({ header, blockHash }: BlockInput<TempoHeader>): BlockEnvironment {
    return {
      chainId: this.config.chainId,
      epochLength: this.config.epochLength,
      number: header.number,
      timestamp: header.timestamp,
      timestampMillisPart: header.timestampMillisPart,
      coinbase: header.beneficiary,
      gasLimit: header.gasLimit,
      baseFeePerGas: header.baseFeePerGas ?? 0n,
      blobBaseFee: blobBaseFee(header.excessBlobGas ?? 0n, osakaBlobParameters),
      mixHash: header.mixHash,
      blockHash,
    }
  }

  validate(block: TempoBlock, parent: Sealed<TempoHeader>): void {
    validateTempoBlock(this.rulesAt(block.header.timestamp), this.config, block, parent)
  }

  blockRules(input: BlockInput<TempoHeader>): BlockRules {
    return new TempoBlockRules({
      input,
      protocol: this.protocolAt(input.header.timestamp),
      block: this.environment(input),
      activation: this.#activation,
      depositContract: this.config.depositContractAddress ?? defaultDepositContract,
    })
  }
}
