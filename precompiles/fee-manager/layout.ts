import { feeManagerAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { layout, transient } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { ValueOf } from '../storage/storage-type.js'
import { struct } from '../storage/struct.js'
import { address, bytes32, uint128, uint256 } from '../storage/values.js'

const pool = struct({ reserveUserToken: uint128, reserveValidatorToken: uint128 })

export type Pool = ValueOf<typeof pool>

export const feeManagerLayout = layout({
  validatorTokens: mapping(address, address),
  userTokens: mapping(address, address),
  collectedFees: mapping(address, mapping(address, uint256)), // by validator, then token
  pools: mapping(bytes32, pool),
  totalSupply: mapping(bytes32, uint256), // of each pool's shares
  liquidityBalances: mapping(bytes32, mapping(address, uint256)),
  pendingFeeSwapReservation: transient(mapping(bytes32, uint128)),
  twoHopIntermediate: transient(address),
})

export function feeManagerStorage(context: CallContext): ReturnType<typeof feeManagerLayout.bind> {
  return feeManagerLayout.bind(context, feeManagerAddress)
}
