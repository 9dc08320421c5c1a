import { currentCommitteeAddress } from '../../protocol/addresses.js'
import { type Hex, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { currentCommitteeInterface } from './abi.js'
import { currentCommitteeLayout } from './layout.js'

export function getCommitteeMembers(
  context: CallContext,
): [epoch: bigint, publicKeys: readonly Hex[]] {
  const { epoch, ids } = currentCommitteeLayout.bind(context, currentCommitteeAddress)
  return [epoch.read(), ids.read()]
}

/** The system call that ends an epoch's last block. Only the zero address may make it. */
export function setCommitteeMembers(
  context: CallContext,
  epoch: bigint,
  publicKeys: readonly Hex[],
): void {
  if (context.sender !== zeroAddress) throw currentCommitteeInterface.errors.Unauthorized()
  context.usesCredits = false
  const storage = currentCommitteeLayout.bind(context, currentCommitteeAddress)
  storage.epoch.write(epoch)
  storage.ids.write(publicKeys)
}
