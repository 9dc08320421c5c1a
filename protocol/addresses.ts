import { type Address, type Hex, zeroAddress } from './bytes.js'

export const pathUsdAddress: Address = '0x20c0000000000000000000000000000000000000'
/** The second fallback fee token. */
export const ousdAddress: Address = '0x20c0000000000000000000006a37da5c996874be'

export const tip20FactoryAddress: Address = '0x20fc000000000000000000000000000000000000'
export const tip403RegistryAddress: Address = '0x403c000000000000000000000000000000000000'
export const feeManagerAddress: Address = '0xfeec000000000000000000000000000000000000'
export const stablecoinDexAddress: Address = '0xdec0000000000000000000000000000000000000'
export const nonceManagerAddress: Address = '0x4e4f4e4345000000000000000000000000000000'
export const accountKeychainAddress: Address = '0xaaaaaaaa00000000000000000000000000000000'
export const validatorConfigAddress: Address = '0xcccccccc00000000000000000000000000000000'
export const validatorConfigV2Address: Address = '0xcccccccc00000000000000000000000000000001'
export const addressRegistryAddress: Address = '0xfdc0000000000000000000000000000000000000'
export const signatureVerifierAddress: Address = '0x5165300000000000000000000000000000000000'
export const channelReserveAddress: Address = '0x4d50500000000000000000000000000000000000'
export const receivePolicyGuardAddress: Address = '0xb10c000000000000000000000000000000000000'
export const storageCreditsAddress: Address = '0x1060000000000000000000000000000000000000'
export const currentCommitteeAddress: Address = '0xc077e00000000000000000000000000000000000'
export const zoneFactoryAddress: Address = '0x5af2000000000000000000000000000000000000'

export const zonePortalImplementationAddress: Address = '0x5ad1000000000000000000000000000000000000'
export const zoneVerifierAddress: Address = '0x5a56000000000000000000000000000000000000'
export const zoneMessengerAddress: Address = '0x5a4d000000000000000000000000000000000000'

export const multicall3Address: Address = '0xca11bde05977b3631167028862be2a173976ca11'

/** The first 12 bytes of every TIP-20 token's address. */
export const tip20Prefix: Hex = '0x20c000000000000000000000'
/** The first 12 bytes of every zone portal's address. The zone's id fills the other 8. */
export const zonePortalPrefix: Hex = '0x5ad000000000000000000000'

/** Whether the address is in the range of TIP-20 tokens. No token need exist there. */
export function isTip20Address(address: Address): boolean {
  return address.startsWith(tip20Prefix)
}

/** Ids start at 1, so the prefix followed by zeros is no portal. */
export function zonePortalId(address: Address): bigint | undefined {
  if (!address.startsWith(zonePortalPrefix)) return undefined
  return BigInt(`0x${address.slice(zonePortalPrefix.length)}`) || undefined
}

/** A virtual address is a 4-byte master id, these 10 bytes, and a 6-byte user tag. */
const virtualMarker = 'fd'.repeat(10)

export interface VirtualAddress {
  readonly masterId: Hex
  readonly userTag: Hex
}

export function isVirtualAddress(address: Address): boolean {
  return address.startsWith(virtualMarker, 10)
}

export function decodeVirtualAddress(address: Address): VirtualAddress | undefined {
  if (!isVirtualAddress(address)) return undefined
  return { masterId: address.slice(0, 10) as Hex, userTag: `0x${address.slice(30)}` }
}

export function encodeVirtualAddress({ masterId, userTag }: VirtualAddress): Address {
  return `${masterId}${virtualMarker}${userTag.slice(2)}`
}

/** Whether virtual addresses may forward to this one. */
export function isValidVirtualMaster(address: Address): boolean {
  return address !== zeroAddress && !isVirtualAddress(address) && !isTip20Address(address)
}
