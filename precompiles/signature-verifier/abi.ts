import { defineInterface } from '../abi/interface.js'

export const signatureVerifierInterface = defineInterface([
  'function recover(bytes32 hash, bytes signature) view returns (address signer)',
  'function verify(address signer, bytes32 hash, bytes signature) view returns (bool)',
  'function verifyKeychain(address account, bytes32 hash, bytes signature) view returns (bool)',
  'function verifyKeychainAdmin(address account, bytes32 hash, bytes signature) view returns (bool)',
  'error InvalidFormat()',
  'error InvalidSignature()',
])
