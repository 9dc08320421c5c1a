import { nextBaseFee } from '../../protocol/base-fee.js'
import { blobBaseFee } from '../../protocol/blob-gas.js'
import { type Block, encodeBlock } from '../../protocol/block.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import type { Header, Sealed } from '../../protocol/header.js'
import { checkHeader } from '../block/header-checks.js'
import { InvalidBlockError } from '../block/invalid-block.js'
import type { BlockInput, BlockRules, Network } from '../network.js'
import { EthereumBlockRules } from './block-rules.js'
import { EthereumProtocol } from './protocol.js'
import type { EthereumRules } from './rules.js'

const maxExtraDataSize = 32

export interface EthereumConfig {
  readonly chainId: bigint
  /** The rules at genesis. */
  readonly rules: EthereumRules
  /** Later forks, in the order of their times. */
  readonly upgrades?: readonly { readonly time: bigint; readonly rules: EthereumRules }[]
}

/** An Ethereum chain's rules over time. It holds no state, so branches of a chain share it. */
export class EthereumNetwork implements Network<Header> {
  readonly #config: EthereumConfig

  constructor(config: EthereumConfig) {
    this.#config = config
  }

  protocolAt(timestamp: bigint): EthereumProtocol {
    return new EthereumProtocol(this.#rulesAt(timestamp))
  }

  environment({ header, blockHash }: BlockInput<Header>): BlockEnvironment {
    return {
      chainId: this.#config.chainId,
      number: header.number,
      timestamp: header.timestamp,
      coinbase: header.beneficiary,
      gasLimit: header.gasLimit,
      baseFeePerGas: header.baseFeePerGas ?? 0n,
      blobBaseFee: blobBaseFee(header.excessBlobGas ?? 0n, this.#rulesAt(header.timestamp).blobs),
      mixHash: header.mixHash,
      blockHash,
      // Only Tempo's precompiles and its one opcode read these.
      epochLength: 0n,
      timestampMillisPart: 0n,
    }
  }

  validate(block: Block, parent: Sealed<Header>): void {
    const { header } = block
    const { blobs, hasRequests, maxBlockSize } = this.#rulesAt(header.timestamp)
    if (maxBlockSize !== undefined) checkSize(block, maxBlockSize)
    checkHeader(header, parent, {
      maxExtraDataSize,
      baseFeePerGas: nextBaseFee(parent),
      blobParameters: blobs,
      hasRequests,
    })
    if (header.timestamp <= parent.timestamp) {
      const message = `the time, ${header.timestamp}, is not after the parent's ${parent.timestamp}`
      throw new InvalidBlockError('Timestamp', message)
    }
  }

  blockRules(input: BlockInput<Header>): BlockRules {
    const protocol = this.protocolAt(input.header.timestamp)
    return new EthereumBlockRules({ protocol, block: this.environment(input) }, input)
  }

  #rulesAt(timestamp: bigint): EthereumRules {
    const { rules, upgrades } = this.#config
    return upgrades?.findLast(({ time }) => time <= timestamp)?.rules ?? rules
  }
}

function checkSize(block: Block, limit: number): void {
  const size = encodeBlock(block).length
  if (size > limit) {
    throw new InvalidBlockError(
      'BlockSize',
      `the block has ${size} bytes, over the limit of ${limit}`,
    )
  }
}
