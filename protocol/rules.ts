import {
  channelReserveAddress,
  feeManagerAddress,
  receivePolicyGuardAddress,
  stablecoinDexAddress,
} from './addresses.js'
import type { Address } from './bytes.js'
import type { EvmVersion } from './evm-rules.js'
import { ethereumPrices, stateGrowthPrices, storageCreditPrices } from './gas-prices.js'
import { type Hardfork, hardforks } from './hardforks.js'

/** The one place that compares forks. Each rule stands under the fork that first changes it. */
function table(hardfork: Hardfork) {
  const since = (first: Hardfork): boolean =>
    hardforks.indexOf(hardfork) >= hardforks.indexOf(first)
  return {
    /** For messages and reports. Code asks for a rule by name and never compares this. */
    hardfork,

    // Genesis
    /** Tempo has run Osaka's opcodes from the start. */
    opcodes: 'osaka' as EvmVersion,
    /** EIP-7702 has held from the start. */
    hasDelegation: true,

    // T0
    /** The gas of a 2D nonce counts when the gas limit is checked, where it was added afterwards. */
    checksNonceGasAgainstLimit: since('T0'),
    /** An entry of an authorization list that an access key signed is passed over. */
    skipsKeychainDelegations: since('T0'),
    /** A new access key must expire after the block's time. */
    refusesExpiredNewKeys: since('T0'),

    // T1
    /** A transaction or an authorization with nonce 0 pays for a new account (TIP-1000). */
    chargesFirstNonce: since('T1'),
    /** The highest nonce key makes a transaction unique by its hash and expiry (TIP-1009). */
    hasExpiringNonces: since('T1'),
    /** An access key must sign with the type of signature that it was authorized for. */
    checksAccessKeyType: since('T1'),
    /** Storing an inline key is metered on top of its intrinsic gas. */
    metersInlineKeys: since('T1') && !since('T1B'),
    /** Ethereum's prices, then TIP-1000's, then TIP-1060's. */
    prices: since('T7') ? storageCreditPrices : since('T1') ? stateGrowthPrices : ethereumPrices,
    /** Precompile calldata too short for a selector reverts, where it halted. */
    revertsShortCalldata: since('T1'),
    /** The base fee. Undefined once it follows the gas used (TIP-1067). */
    fixedBaseFee: since('T7') ? undefined : since('T1') ? 20_000_000_000n : 10_000_000_000n,
    /** The gas open to transactions that are not payments. Undefined for half of what is not shared. */
    fixedGeneralGasLimit: since('T1') ? 30_000_000n : undefined,
    /** ValidatorConfig has `changeValidatorStatusByIndex`. */
    hasValidatorStatusByIndex: since('T1'),

    // T1A
    /** The most gas that one transaction may ask for. */
    transactionGasCap: since('T1A') ? 30_000_000n : 2n ** 24n,
    /** A flip that runs out of gas or panics fails the swap, where the swap went on without it. */
    propagatesFlipFaults: since('T1A'),

    // T1B
    /** An inline key's intrinsic gas follows the slots that it fills. */
    pricesInlineKeysBySlots: since('T1B'),
    /** An expiring nonce is known by what was signed and by whom, where it was by its hash. */
    identifiesReplaysBySender: since('T1B'),

    // T1C
    /** Ethereum's precompiles move from Prague's to Osaka's: P256VERIFY, and a dearer MODEXP. */
    builtIns: (since('T1C') ? 'osaka' : 'prague') as EvmVersion,
    /** Opcode 0x4f gives the block's time in milliseconds. */
    hasMillisecondOpcode: !since('T1C'),
    /** The one version of keychain signature that is accepted. */
    keychainSignatureVersion: since('T1C') ? 2 : 1,
    /** A key authorization for chain 0 is no longer good on every chain. */
    bindsInlineKeysToChain: since('T1C'),
    /** A failed inner step of a precompile is undone, where its writes stayed. */
    undoesInnerFailures: since('T1C'),
    /** What a transaction's fee swap will need cannot be withdrawn from the pool meanwhile. */
    reservesFeeLiquidity: since('T1C'),
    /** The unused part of a fee goes back to the access key's spending limit. */
    feeRefundRestoresSpendingLimit: since('T1C'),
    /** Placing a flip order loads the next order id once, where it loaded it twice. */
    loadsFlipOrderIdOnce: since('T1C'),

    // T2
    /** A sender may not sign as the fee payer of its own transaction. */
    rejectsSelfSponsorship: since('T2'),
    /** Intrinsic gas for a 2D nonce key that is in use. */
    existingNonceKeyGas: since('T2') ? 5_200n : 5_000n,
    /** Tokens answer `permit`, `nonces` and `DOMAIN_SEPARATOR` (TIP-1004). */
    hasPermit: since('T2'),
    /** A transfer whose sender the policy refuses does not look up its recipient. */
    stopsAtForbiddenSender: since('T2'),
    /** A policy can judge senders, recipients and mint recipients by different lists (TIP-1015). */
    hasCompoundPolicies: since('T2'),
    /** Creating a policy of an unknown type is refused, and meeting one no longer panics. */
    validatesPolicyTypes: since('T2'),
    /** A policy id that was never given out is `PolicyNotFound`, where it was an empty whitelist. */
    refusesUnknownPolicies: since('T2'),
    /** `policyData` answers for the two built-in policies without reading storage. */
    describesBuiltInPolicies: since('T2'),
    /** Only a transaction's sender may manage its keys, where any contract could manage its own. */
    managesKeysAsOriginOnly: since('T2'),
    /** The limit of a revoked or unknown key reads as zero, whatever is stored. */
    hidesLimitsOfRemovedKeys: since('T2'),
    /** `tickToPrice` and `priceToTick` refuse a tick that is off the spacing. */
    convertsSpacedTicksOnly: since('T2'),
    /** ValidatorConfig words a bad endpoint as a sentence, where it gave Rust's debug form. */
    explainsBadEndpoints: since('T2'),
    /** ValidatorConfigV2 answers, where every call to it succeeded with no output (TIP-1017). */
    hasValidatorConfigV2: since('T2'),

    // T3
    /** Choosing the fee token that one already has writes and logs nothing. */
    skipsUnchangedUserToken: since('T3'),
    /** A paused token can be neither minted nor burned. */
    pauseStopsSupplyChanges: since('T3'),
    /** A mint refuses the zero address and token addresses, as a transfer does. */
    validatesMintRecipient: since('T3'),
    /** Rewards cannot be directed to a virtual address. */
    refusesVirtualRewardRecipient: since('T3'),
    /** The address registry exists, and virtual addresses forward to their masters (TIP-1022). */
    hasVirtualAddresses: since('T3'),
    /** `authorizeKey` takes a restrictions struct, and its older form is refused (TIP-1011). */
    hasKeyRestrictions: since('T3'),
    /** A limit has a 128-bit cap and may renew each period, and spending is logged (TIP-1011). */
    hasPeriodicLimits: since('T3'),
    /** An access key may be confined to targets, selectors and recipients (TIP-1011). */
    hasCallScopes: since('T3'),
    /** The signature verifier exists (TIP-1020). */
    hasSignatureVerifier: since('T3'),
    /** Swaps and quotes refuse a route that pays a paused token into any of its books. */
    checksRoutePauses: since('T3'),

    // T4
    /** An inline key's scopes pay for the slots that they really fill, and for their upkeep. */
    pricesScopeUpkeep: since('T4'),
    /** Refunds that a precompile's stores earn reach the transaction. */
    countsPrecompileRefunds: since('T4'),
    /** Storing a whole struct overwrites its packed slots without loading them. */
    storesStructsBlindly: since('T4'),
    /** A precompile pays for an access before making it, so one it cannot afford warms nothing. */
    chargesBeforeAccess: since('T4'),
    /** A tenth of a block is shared with subblocks, and a system transaction ends it. */
    hasSubblocks: !since('T4'),
    /** A header names its epoch, view and proposer (TIP-1031). */
    hasConsensusContext: since('T4'),
    /** Running out of gas while looking for a token's code halts, where it gave `Uninitialized`. */
    haltsInTokenExistenceCheck: since('T4'),
    /** All call scopes are validated before one is stored, and a token is known by its prefix. */
    validatesScopesUpFront: since('T4'),
    /** Storing a selector rule without recipients leaves the empty set untouched. */
    skipsEmptyRecipientSets: since('T4'),
    /** An order is refused while either of its tokens is paused, even if no token moves. */
    checksOrderPauses: since('T4'),
    /** An order is also stale when its maker may not receive the token that it buys. */
    checksStaleOrderPayout: since('T4'),

    // T5
    /** Overwriting a string or vector loads the old length and clears what is left over. */
    clearsShrunkTails: since('T5'),
    /** A payment is known by its calldata, where any call to a token was one (TIP-1045). */
    classifiesPaymentsStrictly: since('T5'),
    /** A fee that its own pool cannot swap may go through the token's quote token (TIP-1033). */
    swapsFeesInTwoHops: since('T5'),
    /** Tokens have a logo URI, which the factory can set (TIP-1026). */
    hasLogoUri: since('T5'),
    /** Precompiles that hold tokens for others, so that no issuer may burn their balance. */
    burnProtectedAccounts: [
      feeManagerAddress,
      stablecoinDexAddress,
      ...(since('T5') ? [channelReserveAddress] : []),
      ...(since('T6') ? [receivePolicyGuardAddress] : []),
    ] as readonly Address[],
    /** A token's own balance, which backs unclaimed rewards, cannot be burned. */
    protectsRewardPool: since('T5'),
    /** The fee manager, the DEX and the channel reserve need no allowance (TIP-1035). */
    hasImplicitApprovals: since('T5'),
    /** A key that allows any call may not list scopes too, where they were ignored. */
    refusesScopesOnOpenKeys: since('T5'),
    /** A key authorization may carry a witness, which the account can burn (TIP-1053). */
    hasKeyWitnesses: since('T5'),
    /** The DEX takes tokens from a wallet without an allowance. */
    exchangeNeedsNoAllowance: since('T5'),
    /** A flip order may flip to its own tick (TIP-1030). */
    allowsSameTickFlips: since('T5'),
    /** A filled flip order keeps its id, and logs `OrderFlipped` or `FlipFailed` (TIP-1056). */
    flipsOrdersInPlace: since('T5'),
    /** The TIP-20 channel reserve exists (TIP-1034). */
    hasChannelReserve: since('T5'),

    // T6
    /** An account can turn senders and tokens away, and the guard holds their funds (TIP-1028). */
    hasReceivePolicies: since('T6'),
    /** An admin key may manage the account's other keys (TIP-1049). */
    hasAdminKeys: since('T6'),
    /** The signature verifier checks keychain signatures too. */
    verifiesKeychainSignatures: since('T6'),

    // T7
    /** The refund is no longer limited to a fifth of the gas spent. */
    refundsGasInFull: since('T7'),
    /** Calling `distributeReward` on a token chooses it as the fee token. */
    infersFeeTokenFromRewards: !since('T7'),
    /** Clearing a slot earns a credit that pays for a new one (TIP-1060). */
    hasStorageCredits: since('T7'),
    /** `distributeReward` and `setRewardRecipient` succeed and do nothing (TIP-1075). */
    ignoresNewRewards: since('T7'),
    /** A used-up periodic limit is stored as 2^256 - 1, so that its slot is not cleared. */
    marksSpentLimits: since('T7'),

    // T8
    /** Collecting a fee asks the token's policy about the payer only, not about the fee manager. */
    exemptsFeeManagerFromPolicy: since('T8'),
    /** Adding and removing fee liquidity asks both tokens' policies about the provider. */
    checksLiquidityProviderPolicy: since('T8'),
    /** Rewards no longer accrue: transfers skip them, and only settled ones can be claimed. */
    freezesRewards: since('T8'),
    /** Orders are written in compact layouts, told apart by a version byte. */
    hasVersionedOrders: since('T8'),
    /** A book records its place in the list of books, so that its orders need not hold its key. */
    hasBookIndexes: since('T8'),
    /** The committee of each epoch is kept in a precompile (TIP-1070). */
    hasCurrentCommittee: since('T8'),

    // T9
    /** A token's transfer policy id lives in the TIP-403 registry (TIP-1092). */
    keepsTokenPoliciesInRegistry: since('T9'),

    // T10
    /** The zone factory is a precompile (TIP-1091). */
    hasZoneFactory: since('T10'),

    // T11
    /** How far past the block time an expiring nonce may set `validBefore`. */
    expiryWindowSeconds: since('T11') ? 300n : 30n,
    /** How many expiring nonces are remembered before the ring wraps. */
    expiringNonceCapacity: since('T11') ? 3_000_000 : 300_000,
    /** Gas for each started word of a precompile's calldata. */
    inputWordGas: since('T11') ? 30n : 6n,
    /** Precompile arguments must be canonical ABI (TIP-1105). */
    decodesCalldataStrictly: since('T11'),
    /** Unconfirmed: bytes after a precompile's arguments are refused at T11 alone. */
    refusesTrailingCalldata: since('T11') && !since('T12'),
    /** Gas for each item of a list that a precompile checks for duplicates (TIP-1105). */
    duplicateCheckGas: since('T11') ? 20n : 0n,
    /** `createZone` pays to check its lists, and refuses a repeat within one of them (TIP-1105). */
    refusesRepeatedZoneMembers: since('T11'),

    // T12
    /** An expiring-nonce transaction may carry any nonce, to tell it from its twin (TIP-1106). */
    hasNonceDiscriminators: since('T12'),
    /** Unconfirmed: a mutating precompile call in a static frame halts, where it reverted. */
    haltsStaticWrites: since('T12'),
    /** Unconfirmed: a precompile's store runs out of gas with 2,300 or less left. */
    hasPrecompileStoreSentry: since('T12'),
    /** Tokens answer `burnAt` and `BURN_AT_ROLE` (TIP-1006). */
    hasBurnAt: since('T12'),
    /** A zone portal's balance cannot be burned. */
    protectsZonePortals: since('T12'),
    /** A tick level stores the sum of its orders. From T12 it is added up on demand (TIP-1088). */
    storesTickLiquidity: !since('T12'),
    /** Quotes round once for each order, as swaps do, where they rounded once for each tick. */
    quotesPerOrder: since('T12'),
    /** Policies judge a channel as a payment from payer to payee, not via the reserve (TIP-1095). */
    movesChannelFundsInCustody: since('T12'),
    /** The leader follows from the hash of a view's seed, not from the seed itself (TIP-1116). */
    hashesLeaderSeed: since('T12'),
    /** Unconfirmed: a share is revealed once faulty dealers could supply the rest (TIP-1116). */
    countsRevealsByDealers: since('T12'),

    // T13
    /** A payer who chose no fee token pays in OUSD where its pathUSD falls short (TIP-1115). */
    fallsBackToOusd: since('T13'),
    /** A payer's funds are checked before the sender's code and nonce, where they came after. */
    checksFundsFirst: since('T13'),
    /** The beacon root call and the requests of EIP-7685 run, as on Ethereum. */
    runsBeaconSystemCalls: !since('T13'),
    /** The zone runtimes are replaced by their second version (TIP-1096). */
    upgradesZoneRuntimes: since('T13'),
    /** `createZone` marks the new portal's token cursor as initialized (TIP-1096). */
    initializesPortalTokenCursor: since('T13'),
    /** A precompile answers in place of the zone verifier's bytecode (TIP-1098). */
    hasZoneVerifier: since('T13'),
  }
}

export type Rules = Readonly<ReturnType<typeof table>>

const rulesByFork = new Map(hardforks.map((hardfork) => [hardfork, Object.freeze(table(hardfork))]))

export function rulesAt(hardfork: Hardfork): Rules {
  return rulesByFork.get(hardfork) as Rules
}
