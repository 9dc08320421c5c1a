import { keyTypes } from '../../protocol/signature/signature.js'
import { defineInterface } from '../abi/interface.js'

const enums = { signatureType: keyTypes.length }

const restrictionStructs = [
  'struct TokenLimit { address token; uint256 amount; uint64 period; }',
  'struct SelectorRule { bytes4 selector; address[] recipients; }',
  'struct CallScope { address target; SelectorRule[] selectorRules; }',
  'struct KeyRestrictions { uint64 expiry; bool enforceLimits; TokenLimit[] limits; bool allowAnyCalls; CallScope[] allowedCalls; }',
] as const

export const keychainInterface = defineInterface(
  [
    ...restrictionStructs,
    'struct KeyInfo { uint8 signatureType; address keyId; uint64 expiry; bool enforceLimits; bool isRevoked; }',

    'function authorizeKey(address keyId, uint8 signatureType, KeyRestrictions config)',
    'function authorizeAdminKey(address keyId, uint8 signatureType, bytes32 witness)',
    'function burnKeyAuthorizationWitness(bytes32 witness)',
    'function revokeKey(address keyId)',
    'function updateSpendingLimit(address keyId, address token, uint256 newLimit)',
    'function setAllowedCalls(address keyId, CallScope[] scopes)',
    'function removeAllowedCalls(address keyId, address target)',
    'function getKey(address account, address keyId) view returns (KeyInfo)',
    'function getRemainingLimit(address account, address keyId, address token) view returns (uint256 remaining)',
    'function getRemainingLimitWithPeriod(address account, address keyId, address token) view returns (uint256 remaining, uint64 periodEnd)',
    'function getAllowedCalls(address account, address keyId) view returns (bool isScoped, CallScope[] scopes)',
    'function isKeyAuthorizationWitnessBurned(address account, bytes32 witness) view returns (bool)',
    'function isAdminKey(address account, address keyId) view returns (bool)',
    'function getTransactionKey() view returns (address)',

    'event KeyAuthorized(address indexed account, address indexed publicKey, uint8 signatureType, uint64 expiry)',
    'event AdminKeyAuthorized(address indexed account, address indexed publicKey)',
    'event KeyRevoked(address indexed account, address indexed publicKey)',
    'event SpendingLimitUpdated(address indexed account, address indexed publicKey, address indexed token, uint256 newLimit)',
    'event AccessKeySpend(address indexed account, address indexed publicKey, address indexed token, uint256 amount, uint256 remainingLimit)',
    'event KeyAuthorizationWitness(address indexed account, bytes32 indexed witness)',
    'event KeyAuthorizationWitnessBurned(address indexed account, bytes32 indexed witness)',

    'error UnauthorizedCaller()',
    'error KeyAlreadyExists()',
    'error KeyNotFound()',
    'error KeyExpired()',
    'error SpendingLimitExceeded()',
    'error InvalidSpendingLimit()',
    'error InvalidSignatureType()',
    'error ZeroPublicKey()',
    'error ExpiryInPast()',
    'error KeyAlreadyRevoked()',
    'error SignatureTypeMismatch(uint8 expected, uint8 actual)',
    'error CallNotAllowed()',
    'error InvalidCallScope()',
    'error InvalidKeyId()',
    'error InvalidKeyAuthorizationWitness()',
    'error KeyAuthorizationWitnessAlreadyBurned()',
    'error LegacyAuthorizeKeySelectorChanged(bytes4 newSelector)',
  ],
  enums,
)

/** The form of `authorizeKey` from before periods and scopes. */
export const legacyAuthorizationInterface = defineInterface(
  [
    'struct LegacyTokenLimit { address token; uint256 amount; }',
    'function authorizeKey(address keyId, uint8 signatureType, uint64 expiry, bool enforceLimits, LegacyTokenLimit[] limits)',
  ],
  enums,
)

export const witnessedAuthorizationInterface = defineInterface(
  [
    ...restrictionStructs,
    'function authorizeKey(address keyId, uint8 signatureType, KeyRestrictions config, bytes32 witness)',
  ],
  enums,
)
