import type { Header } from './header.js'
import { max } from './math.js'

/** The base fee of the first block that has one. */
export const initialBaseFee = 1_000_000_000n

const maxChangeDenominator = 8n
const elasticity = 2n

/**
 * The base fee of the block after `parent` (EIP-1559). Ethereum aims at half the gas limit; Tempo
 * passes its own target and clamps the result.
 */
export function nextBaseFee(
  parent: Pick<Header, 'baseFeePerGas' | 'gasUsed' | 'gasLimit'>,
  gasTarget: bigint = parent.gasLimit / elasticity,
): bigint {
  const { baseFeePerGas, gasUsed } = parent
  if (baseFeePerGas === undefined) return initialBaseFee
  if (gasUsed === gasTarget || gasTarget === 0n) return baseFeePerGas
  // Division rounds toward zero, so a fall is rounded down in size just as a rise is.
  const change = (baseFeePerGas * (gasUsed - gasTarget)) / (gasTarget * maxChangeDenominator)
  return baseFeePerGas + (gasUsed > gasTarget ? max(change, 1n) : change)
}
