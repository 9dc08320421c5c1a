import { parseAbiParameters } from 'abitype'
import { channelReserveAddress } from '../../protocol/addresses.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import { parameterCodec } from '../abi/codec.js'
import type { CallContext } from '../context.js'
import { channelReserveInterface } from './abi.js'
import { type ChannelState, channelReserveStorage } from './layout.js'

/** A channel's fixed terms. Only their hash is kept, so every call states them again. */
export interface ChannelDescriptor {
  readonly payer: Address
  readonly payee: Address
  /** May settle and close in the payee's place. Zero for no one. */
  readonly operator: Address
  readonly token: Address
  readonly salt: Hex
  /** Signs the vouchers. Zero for the payer. */
  readonly authorizedSigner: Address
  /** Identifies the transaction that opened the channel, so old vouchers fit no new one. */
  readonly expiringNonceHash: Hex
}

export interface Channel extends ChannelDescriptor {
  readonly id: Hex
  readonly state: ChannelState
}

const idPreimage = parameterCodec(
  parseAbiParameters(
    'address, address, address, address, bytes32, address, bytes32, address, uint256',
  ),
)

export function channelIdOf(context: CallContext, descriptor: ChannelDescriptor): Hex {
  const { payer, payee, operator, token, salt, authorizedSigner, expiringNonceHash } = descriptor
  const terms = [payer, payee, operator, token, salt, authorizedSigner, expiringNonceHash]
  return context.keccak256(
    idPreimage.encode([...terms, channelReserveAddress, context.block.chainId]),
  )
}

export function getChannelState(context: CallContext, id: Hex): ChannelState {
  return channelReserveStorage(context).channelStates.at(id).read()
}

export function loadChannel(context: CallContext, descriptor: ChannelDescriptor): Channel {
  const id = channelIdOf(context, descriptor)
  const state = getChannelState(context, id)
  if (state.deposit === 0n) throw channelReserveInterface.errors.ChannelNotFound()
  return { ...descriptor, id, state }
}
