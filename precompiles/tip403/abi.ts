import { defineInterface } from '../abi/interface.js'

export const policyTypes = { whitelist: 0, blacklist: 1, compound: 2 } as const

export const blockedReasons = { none: 0, tokenFilter: 1, receivePolicy: 2 } as const

export const tip403Interface = defineInterface(
  [
    'function policyIdCounter() view returns (uint64)',
    'function policyExists(uint64 policyId) view returns (bool)',
    'function policyData(uint64 policyId) view returns (uint8 policyType, address admin)',
    'function compoundPolicyData(uint64 policyId) view returns (uint64 senderPolicyId, uint64 recipientPolicyId, uint64 mintRecipientPolicyId)',
    'function isAuthorized(uint64 policyId, address user) view returns (bool)',
    'function isAuthorizedSender(uint64 policyId, address user) view returns (bool)',
    'function isAuthorizedRecipient(uint64 policyId, address user) view returns (bool)',
    'function isAuthorizedMintRecipient(uint64 policyId, address user) view returns (bool)',
    'function createPolicy(address admin, uint8 policyType) returns (uint64)',
    'function createPolicyWithAccounts(address admin, uint8 policyType, address[] accounts) returns (uint64)',
    'function createCompoundPolicy(uint64 senderPolicyId, uint64 recipientPolicyId, uint64 mintRecipientPolicyId) returns (uint64)',
    'function setPolicyAdmin(uint64 policyId, address admin)',
    'function modifyPolicyWhitelist(uint64 policyId, address account, bool allowed)',
    'function modifyPolicyBlacklist(uint64 policyId, address account, bool restricted)',
    'function receivePolicy(address account) view returns (bool hasReceivePolicy, uint64 senderPolicyId, uint8 senderPolicyType, uint64 tokenFilterId, uint8 tokenFilterType, address recoveryAuthority)',
    'function validateReceivePolicy(address token, address sender, address receiver) view returns (bool authorized, uint8 blockedReason)',
    'function setReceivePolicy(uint64 senderPolicyId, uint64 tokenFilterId, address recoveryAuthority)',
    'function tokenTransferPolicyId(address token) view returns (bool isSet, uint64 policyId)',
    'function migrateTransferPolicyIds(address[] tokens) returns (uint256 migrated)',
    'event PolicyCreated(uint64 indexed policyId, address indexed updater, uint8 policyType)',
    'event CompoundPolicyCreated(uint64 indexed policyId, address indexed creator, uint64 senderPolicyId, uint64 recipientPolicyId, uint64 mintRecipientPolicyId)',
    'event PolicyAdminUpdated(uint64 indexed policyId, address indexed updater, address indexed admin)',
    'event WhitelistUpdated(uint64 indexed policyId, address indexed updater, address indexed account, bool allowed)',
    'event BlacklistUpdated(uint64 indexed policyId, address indexed updater, address indexed account, bool restricted)',
    'event ReceivePolicyUpdated(address indexed account, uint64 senderPolicyId, uint64 tokenFilterId, address recoveryAuthority)',
    'error Unauthorized()',
    'error PolicyNotFound()',
    'error PolicyNotSimple()',
    'error InvalidPolicyType()',
    'error IncompatiblePolicyType()',
    'error VirtualAddressNotAllowed()',
    'error InvalidReceivePolicyType()',
    'error InvalidRecoveryAuthority()',
  ],
  { policyType: Object.keys(policyTypes).length },
)
