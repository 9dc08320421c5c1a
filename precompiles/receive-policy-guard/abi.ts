import { defineInterface } from '../abi/interface.js'

export const inboundKinds = { transfer: 0, mint: 1 } as const

export const guardInterface = defineInterface([
  'function balanceOf(bytes receipt) view returns (uint256 amount)',
  'function claim(address to, bytes receipt)',
  'function burnBlockedReceipt(bytes receipt)',
  'event TransferBlocked(address indexed token, address indexed receiver, uint64 indexed blockedNonce, uint256 amount, uint8 receiptVersion, bytes receipt)',
  'event ReceiptClaimed(address indexed token, address indexed receiver, uint64 indexed blockedNonce, uint64 blockedAt, uint8 receiptVersion, address originator, address recipient, address recoveryAuthority, address caller, address to, uint256 amount)',
  'event ReceiptBurned(address indexed token, address indexed receiver, uint64 indexed blockedNonce, uint64 blockedAt, uint8 receiptVersion, address originator, address recipient, address recoveryAuthority, address caller, uint256 amount)',
  'error InvalidReceipt()',
  'error InvalidClaimAddress()',
  'error UnauthorizedClaimer()',
  'error AddressReserved()',
])
