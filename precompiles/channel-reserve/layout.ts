import { channelReserveAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { layout, transient } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { ValueOf } from '../storage/storage-type.js'
import { struct } from '../storage/struct.js'
import { address, bool, bytes32, uint, uint32, uint64 } from '../storage/values.js'

const channelState = struct({
  settled: uint(96),
  deposit: uint(96), // zero where there is no channel
  closeRequestedAt: uint32, // zero where the payer has not asked
  usesLogicalReceivePolicySender: bool, // the payee's receive policy sees the payer, not the reserve
})

export type ChannelState = ValueOf<typeof channelState>

export const channelReserveLayout = layout({
  channelStates: mapping(bytes32, channelState),
  channelStorageCredits: mapping(address, uint64),
  openedThisTx: transient(mapping(bytes32, bool)),
  channelOpenContextHash: transient(bytes32),
})

export function channelReserveStorage(
  context: CallContext,
): ReturnType<typeof channelReserveLayout.bind> {
  return channelReserveLayout.bind(context, channelReserveAddress)
}
