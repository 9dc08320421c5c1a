import { nextBaseFee } from '../../protocol/base-fee.js'
import { osakaBlobParameters } from '../../protocol/blob-gas.js'
import type { TempoBlock } from '../../protocol/block.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { type Sealed, type TempoHeader, timestampMillis } from '../../protocol/header.js'
import { max, min } from '../../protocol/math.js'
import type { Rules } from '../../protocol/rules.js'
import { isValidSystemTransaction } from '../../protocol/transaction/system-transaction.js'
import { checkHeader } from '../block/header-checks.js'
import { expectField, InvalidBlockError } from '../block/invalid-block.js'

export const maxExtraDataSize = 10 * 1024
const gasTarget = 10_000_000n
const minBaseFee = 600_000_000n
const maxBaseFee = 12_000_000_000n

/** The base fee of a block under `rules` that follows `parent`. */
export function tempoBaseFee(rules: Rules, parent: TempoHeader): bigint {
  return rules.fixedBaseFee ?? min(max(nextBaseFee(parent, gasTarget), minBaseFee), maxBaseFee)
}

export function laneLimits(
  rules: Rules,
  config: ChainConfig,
  gasLimit: bigint,
): Pick<TempoHeader, 'sharedGasLimit' | 'generalGasLimit'> {
  const sharedGasLimit = rules.hasSubblocks ? gasLimit / 10n : 0n
  const generalGasLimit =
    config.generalGasLimit ?? rules.fixedGeneralGasLimit ?? (gasLimit - sharedGasLimit) / 2n
  return { sharedGasLimit, generalGasLimit }
}

/** A node also refuses a block from the future. That takes a clock, so it is not checked here. */
export function validateTempoBlock(
  rules: Rules,
  config: ChainConfig,
  block: TempoBlock,
  parent: Sealed<TempoHeader>,
): void {
  const { header } = block
  checkHeader(header, parent, {
    maxExtraDataSize,
    baseFeePerGas: tempoBaseFee(rules, parent),
    blobParameters: osakaBlobParameters,
    hasRequests: true,
  })
  checkTime(header, parent)
  const limits = laneLimits(rules, config, header.gasLimit)
  expectField('SharedGasLimit', 'sharedGasLimit', header.sharedGasLimit, limits.sharedGasLimit)
  expectField('GeneralGasLimit', 'generalGasLimit', header.generalGasLimit, limits.generalGasLimit)
  // From T4 it may still be absent: a dev node runs no consensus and writes none.
  if (header.consensusContext && !rules.hasConsensusContext) {
    const message = `a header has no consensus context at ${rules.hardfork}`
    throw new InvalidBlockError('ConsensusContext', message)
  }
  checkTempoBody(rules, config, block)
}

function checkTime(header: TempoHeader, parent: TempoHeader): void {
  if (header.timestampMillisPart >= 1000n) {
    const message = `timestampMillisPart is ${header.timestampMillisPart}, and must be below 1000`
    throw new InvalidBlockError('Timestamp', message)
  }
  const [time, parentTime] = [timestampMillis(header), timestampMillis(parent)]
  if (time <= parentTime) {
    const message = `the time, ${time} ms, is not after the parent's ${parentTime} ms`
    throw new InvalidBlockError('Timestamp', message)
  }
}

function checkTempoBody(rules: Rules, { chainId }: ChainConfig, block: TempoBlock): void {
  const { transactions, withdrawals } = block
  if (withdrawals?.length)
    throw new InvalidBlockError('Withdrawals', 'withdrawals are not permitted')
  if (transactions.some((each) => each.isSystem && !isValidSystemTransaction(each, chainId))) {
    const message = 'a system transaction has gas, a price, a value, a nonce or another chain id'
    throw new InvalidBlockError('SystemTransaction', message)
  }
  if (rules.hasSubblocks && !transactions.at(-1)?.isSystem) {
    const message = `a block must end with the system transaction at ${rules.hardfork}`
    throw new InvalidBlockError('SystemTransaction', message)
  }
}
