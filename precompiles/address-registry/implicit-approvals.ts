import {
  channelReserveAddress,
  feeManagerAddress,
  stablecoinDexAddress,
} from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'

const approvedSpenders = [feeManagerAddress, stablecoinDexAddress, channelReserveAddress]

/** Whether `spender` may take its caller's tokens without an allowance. */
export function isImplicitlyApproved(rules: Rules, spender: Address): boolean {
  return rules.hasImplicitApprovals && approvedSpenders.includes(spender)
}
