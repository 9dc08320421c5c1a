import { type Address, maxUint128, utf8ToBytes } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'
import { ensureRole, roles } from './roles.js'

const { errors, events } = tip20Interface

export const maxSupplyCap = maxUint128

const maxLogoUriBytes = 256
const logoUriScheme = /^(?:https?|ipfs|data):/i

export function ensureNotPaused(context: CallContext, token: Address): void {
  if (tokenStorage(context, token).paused.read()) throw errors.ContractPaused()
}

export function setPaused(
  context: CallContext,
  token: Address,
  updater: Address,
  isPaused: boolean,
): void {
  ensureRole(context, token, updater, isPaused ? roles.pause : roles.unpause)
  tokenStorage(context, token).paused.write(isPaused)
  context.emit(token, events.PauseStateUpdate({ updater, isPaused }))
}

export function setSupplyCap(
  context: CallContext,
  token: Address,
  updater: Address,
  newSupplyCap: bigint,
): void {
  ensureRole(context, token, updater, roles.defaultAdmin)
  const storage = tokenStorage(context, token)
  if (newSupplyCap < storage.totalSupply.read()) throw errors.InvalidSupplyCap()
  if (newSupplyCap > maxSupplyCap) throw errors.SupplyCapExceeded()
  storage.supplyCap.write(newSupplyCap)
  context.emit(token, events.SupplyCapUpdate({ updater, newSupplyCap }))
}

export function setLogoUri(
  context: CallContext,
  token: Address,
  updater: Address,
  uri: string,
): void {
  ensureRole(context, token, updater, roles.defaultAdmin)
  ensureValidLogoUri(uri)
  writeLogoUri(context, token, updater, uri)
}

/** The empty string is valid, and means no logo. */
export function ensureValidLogoUri(uri: string): void {
  if (utf8ToBytes(uri).length > maxLogoUriBytes) throw errors.LogoURITooLong()
  if (uri !== '' && !logoUriScheme.test(uri)) throw errors.InvalidLogoURI()
}

export function writeLogoUri(
  context: CallContext,
  token: Address,
  updater: Address,
  newLogoURI: string,
): void {
  tokenStorage(context, token).logoUri.write(newLogoURI)
  context.emit(token, events.LogoURIUpdated({ updater, newLogoURI }))
}
