import {
  accountKeychainAddress,
  addressRegistryAddress,
  channelReserveAddress,
  currentCommitteeAddress,
  feeManagerAddress,
  isTip20Address,
  nonceManagerAddress,
  receivePolicyGuardAddress,
  signatureVerifierAddress,
  stablecoinDexAddress,
  storageCreditsAddress,
  tip20FactoryAddress,
  tip403RegistryAddress,
  validatorConfigAddress,
  validatorConfigV2Address,
  zoneFactoryAddress,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'

/** Tempo's precompiles at the fork that brought receive policies. */
const establishedPrecompiles: ReadonlySet<Address> = new Set([
  tip20FactoryAddress,
  tip403RegistryAddress,
  feeManagerAddress,
  stablecoinDexAddress,
  nonceManagerAddress,
  accountKeychainAddress,
  validatorConfigAddress,
  validatorConfigV2Address,
  addressRegistryAddress,
  signatureVerifierAddress,
  channelReserveAddress,
  receivePolicyGuardAddress,
])

/** Whether the address is a token's or one of Tempo's precompiles. Ethereum's do not count. */
export function isSystemAddress(rules: Rules, address: Address): boolean {
  if (address === storageCreditsAddress) return rules.hasStorageCredits
  if (address === currentCommitteeAddress) return rules.hasCurrentCommittee
  if (address === zoneFactoryAddress) return rules.hasZoneFactory
  if (address === zoneVerifierAddress) return rules.hasZoneVerifier
  return isTip20Address(address) || establishedPrecompiles.has(address)
}
