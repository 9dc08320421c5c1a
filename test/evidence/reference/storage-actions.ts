import { concat, keccak256, pad, toHex } from 'viem'
import {
  feeManagerAddress,
  nonceManagerAddress,
  pathUsdAddress,
  storageCreditsAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import type { Address, Hex } from '../../../protocol/bytes.js'

// Turns the reference's record of storage actions into plain loads and stores.

export type Access = { readonly address: Address; readonly slot: bigint } & (
  | { readonly kind: 'load'; readonly value: bigint }
  | { readonly kind: 'store'; readonly before: bigint; readonly value: bigint }
)

/** The addresses behind the names in a snapshot. */
export type Names = Readonly<Record<string, Address>>

const fixedNames: Names = {
  PATH_USD: pathUsdAddress,
  TIP_FEE_MANAGER: feeManagerAddress,
  FeeManager: feeManagerAddress,
  TIP403_REGISTRY: tip403RegistryAddress,
  STORAGE_CREDITS: storageCreditsAddress,
  NONCE_MANAGER: nonceManagerAddress,
}

/** Slots are worked out here and not by our layouts, so that a wrong layout shows too. */
const fieldSlots: Record<string, bigint> = {
  currency: 4n,
  quoteToken: 6n,
  transferPolicyId: 7n,
  balances: 9n,
  paused: 12n,
  globalRewardPerToken: 15n,
  userRewardInfo: 17n,
  validatorTokens: 0n,
  collectedFees: 2n,
  pools: 3n,
  receivePolicies: 3n,
  nonces: 0n,
}
const rewardMembers = ['rewardRecipient', 'rewardPerToken', 'rewardBalance']

function slotOf(label: string, names: Names): bigint {
  if (/^\d+$/.test(label)) return BigInt(label)
  const [path, member] = label.split('.')
  const [field, ...keyNames] = path!.match(/\w+/g)!
  const keys: Hex[] = keyNames.map((key) => pad(names[key] ?? toHex(BigInt(key))))
  if (field === 'storageCredits') return BigInt(keys[0]!)

  let slot = fieldSlots[field]
  if (slot === undefined) throw new Error(`no slot is known for ${label}`)
  for (const key of field === 'pools' ? [keccak256(concat(keys))] : keys) {
    slot = BigInt(keccak256(concat([key, pad(toHex(slot))])))
  }
  return member ? slot + BigInt(rewardMembers.indexOf(member)) : slot
}

/** A pool's low half holds the user's token, which a swap trades in at 0.997. */
function poolAfterSwap(pool: bigint, amountIn: bigint): bigint {
  return pool + amountIn - (((amountIn * 9970n) / 10_000n) << 128n)
}

/** The loads and stores that one action, such as `Sinc(PATH_USD, balances[sender], 5, 1)`, is. */
export function accessesOf(action: string, ownNames: Names): Access[] {
  const names = { ...fixedNames, ...ownNames }
  const [kind, owner, label, found, operand] = action.slice(0, -1).split(/\(|, /)
  const place = { address: names[owner!]!, slot: slotOf(label!, names) }
  const before = BigInt(found!)
  const load: Access = { kind: 'load', ...place, value: before }
  const store = (value: bigint): Access => ({ kind: 'store', ...place, before, value })
  switch (kind) {
    case 'Sload':
    case 'FeeAmmLiquidityCheck':
      return [load]
    case 'Sstore':
      return [store(BigInt(operand!))]
    case 'Sinc':
      return [load, store(before + BigInt(operand!))]
    case 'Sdec':
      return [load, store(before - BigInt(operand!))]
    case 'FeeAmmSwap':
      return [load, store(poolAfterSwap(before, BigInt(operand!)))]
    default:
      throw new Error(`unknown storage action ${action}`)
  }
}
