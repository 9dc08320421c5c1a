import { type Address, type Hex, utf8ToBytes, zeroHash } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { rolesInterface, tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'

const { events } = rolesInterface

export const roles = {
  defaultAdmin: zeroHash,
  issuer: keccak256Hex(utf8ToBytes('ISSUER_ROLE')),
  pause: keccak256Hex(utf8ToBytes('PAUSE_ROLE')),
  unpause: keccak256Hex(utf8ToBytes('UNPAUSE_ROLE')),
  burnBlocked: keccak256Hex(utf8ToBytes('BURN_BLOCKED_ROLE')),
  burnAt: keccak256Hex(utf8ToBytes('BURN_AT_ROLE')),
} as const

/** Its own admin and held by nobody, so a role put under it can never change hands again. */
const ungrantableRole: Hex = `0x${'ff'.repeat(32)}`

export function hasRole(
  context: CallContext,
  token: Address,
  account: Address,
  role: Hex,
): boolean {
  return tokenStorage(context, token).roles.at(account).at(role).read()
}

export function ensureRole(
  context: CallContext,
  token: Address,
  account: Address,
  role: Hex,
): void {
  if (!hasRole(context, token, account, role)) throw tip20Interface.errors.Unauthorized()
}

export function getRoleAdmin(context: CallContext, token: Address, role: Hex): Hex {
  return tokenStorage(context, token).roleAdmins.at(role).read()
}

/** Gives a role with no check and no log, as a genesis does. */
export function assignRole(
  context: CallContext,
  token: Address,
  account: Address,
  role: Hex,
): void {
  tokenStorage(context, token).roles.at(account).at(role).write(true)
}

export function initializeRoles(
  context: CallContext,
  token: Address,
  sender: Address,
  admin: Address,
): void {
  tokenStorage(context, token).roleAdmins.at(ungrantableRole).write(ungrantableRole)
  writeMembership(context, token, {
    role: roles.defaultAdmin,
    account: admin,
    sender,
    hasRole: true,
  })
}

export function grantRole(
  context: CallContext,
  token: Address,
  sender: Address,
  role: Hex,
  account: Address,
): void {
  ensureAdminOf(context, token, sender, role)
  writeMembership(context, token, { role, account, sender, hasRole: true })
}

export function revokeRole(
  context: CallContext,
  token: Address,
  sender: Address,
  role: Hex,
  account: Address,
): void {
  ensureAdminOf(context, token, sender, role)
  writeMembership(context, token, { role, account, sender, hasRole: false })
}

export function renounceRole(
  context: CallContext,
  token: Address,
  sender: Address,
  role: Hex,
): void {
  ensureRole(context, token, sender, role)
  writeMembership(context, token, { role, account: sender, sender, hasRole: false })
}

export function setRoleAdmin(
  context: CallContext,
  token: Address,
  sender: Address,
  role: Hex,
  newAdminRole: Hex,
): void {
  ensureAdminOf(context, token, sender, role)
  tokenStorage(context, token).roleAdmins.at(role).write(newAdminRole)
  context.emit(token, events.RoleAdminUpdated({ role, newAdminRole, sender }))
}

function ensureAdminOf(context: CallContext, token: Address, account: Address, role: Hex): void {
  ensureRole(context, token, account, getRoleAdmin(context, token, role))
}

type Membership = Parameters<typeof events.RoleMembershipUpdated>[0]

function writeMembership(context: CallContext, token: Address, membership: Membership): void {
  const { account, role } = membership
  tokenStorage(context, token).roles.at(account).at(role).write(membership.hasRole)
  context.emit(token, events.RoleMembershipUpdated(membership))
}
