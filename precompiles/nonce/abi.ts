import { defineInterface } from '../abi/interface.js'

export const nonceInterface = defineInterface([
  'function getNonce(address account, uint256 nonceKey) view returns (uint64 nonce)',
  'event NonceIncremented(address indexed account, uint256 indexed nonceKey, uint64 newNonce)',
  'error ProtocolNonceNotSupported()',
  'error InvalidNonceKey()',
  'error NonceOverflow()',
  'error ExpiringNonceReplay()',
  'error ExpiringNonceSetFull()',
  'error InvalidExpiringNonceExpiry()',
])
