import type { EvmVersion } from '../evm-rules.js'
import type { Since } from '../rules.js'

export const executionRules = (since: Since) => ({
  /** Tempo has run Osaka's opcodes from the start. */
  opcodes: 'osaka' as EvmVersion,
  /** EIP-7702 has held from the start. */
  hasDelegation: true,
  /** The gas of a 2D nonce counts when the gas limit is checked, where it was added afterwards. */
  checksNonceGasAgainstLimit: since('T0'),
  /** An entry of an authorization list that an access key signed is passed over. */
  skipsKeychainDelegations: since('T0'),
  /** A transaction or an authorization with nonce 0 pays for a new account (TIP-1000). */
  chargesFirstNonce: since('T1'),
  /** The highest nonce key makes a transaction unique by its hash and expiry (TIP-1009). */
  hasExpiringNonces: since('T1'),
  /** An access key must sign with the type of signature that it was authorized for. */
  checksAccessKeyType: since('T1'),
  /** Storing an inline key is metered on top of its intrinsic gas. */
  metersInlineKeys: since('T1') && !since('T1B'),
  /** The most gas that one transaction may ask for. */
  transactionGasCap: since('T1A') ? 30_000_000n : 2n ** 24n,
  /** An inline key's intrinsic gas follows the slots that it fills. */
  pricesInlineKeysBySlots: since('T1B'),
  /** An expiring nonce is known by what was signed and by whom, where it was by its hash. */
  identifiesReplaysBySender: since('T1B'),
  /** Ethereum's precompiles move from Prague's to Osaka's: P256VERIFY, and a dearer MODEXP. */
  builtIns: (since('T1C') ? 'osaka' : 'prague') as EvmVersion,
  /** Opcode 0x4f gives the block's time in milliseconds. */
  hasMillisecondOpcode: !since('T1C'),
  /** The one version of keychain signature that is accepted. */
  keychainSignatureVersion: since('T1C') ? 2 : 1,
  /** A key authorization for chain 0 is no longer good on every chain. */
  bindsInlineKeysToChain: since('T1C'),
  /** A sender may not sign as the fee payer of its own transaction. */
  rejectsSelfSponsorship: since('T2'),
  /** Intrinsic gas for a 2D nonce key that is in use. */
  existingNonceKeyGas: since('T2') ? 5_200n : 5_000n,
  /** An inline key's scopes pay for the slots that they really fill, and for their upkeep. */
  pricesScopeUpkeep: since('T4'),
  /** The refund is no longer limited to a fifth of the gas spent. */
  refundsGasInFull: since('T7'),
  /** Calling `distributeReward` on a token chooses it as the fee token. */
  infersFeeTokenFromRewards: !since('T7'),
  /** An expiring-nonce transaction may carry any nonce, to tell it from its twin (TIP-1106). */
  hasNonceDiscriminators: since('T12'),
  /** A payer who chose no fee token pays in OUSD where its pathUSD falls short (TIP-1115). */
  fallsBackToOusd: since('T13'),
})
