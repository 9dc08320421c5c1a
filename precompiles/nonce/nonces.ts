import { nonceManagerAddress } from '../../protocol/addresses.js'
import { type Address, type Hex, maxUint64, zeroHash } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { nonceInterface } from './abi.js'
import { nonceLayout } from './layout.js'

const { errors, events } = nonceInterface

/** Key 0 is the protocol nonce, which lives in the account and not here. */
export function getNonce(context: CallContext, account: Address, nonceKey: bigint): bigint {
  if (nonceKey === 0n) throw errors.ProtocolNonceNotSupported()
  return nonceLayout.bind(context, nonceManagerAddress).nonces.at(account).at(nonceKey).read()
}

export function incrementNonce(context: CallContext, account: Address, nonceKey: bigint): void {
  if (nonceKey === 0n) throw errors.InvalidNonceKey()
  const nonce = nonceLayout.bind(context, nonceManagerAddress).nonces.at(account).at(nonceKey)
  const newNonce = nonce.read() + 1n
  if (newNonce > maxUint64) throw errors.NonceOverflow()
  nonce.write(newNonce)
  context.emit(nonceManagerAddress, events.NonceIncremented({ account, nonceKey, newNonce }))
}

/** Remembers a transaction until it expires, in place of the oldest entry of the ring. */
export function useExpiringNonce(context: CallContext, replayHash: Hex, validBefore: bigint): void {
  const { expiryWindowSeconds, expiringNonceCapacity } = context.rules
  const now = context.block.timestamp
  if (validBefore <= now || validBefore > now + expiryWindowSeconds) {
    throw errors.InvalidExpiringNonceExpiry()
  }
  const storage = nonceLayout.bind(context, nonceManagerAddress)
  const expiry = storage.expiringNonceSeen.at(replayHash)
  if (expiry.read() > now) throw errors.ExpiringNonceReplay()

  const position = storage.expiringNonceRingPtr.read()
  const entry = storage.expiringNonceRing.at(position)
  const oldest = entry.read()
  if (oldest !== zeroHash) {
    const oldestExpiry = storage.expiringNonceSeen.at(oldest)
    if (oldestExpiry.read() > now) throw errors.ExpiringNonceSetFull()
    oldestExpiry.write(0n)
  }
  entry.write(replayHash)
  expiry.write(validBefore)
  storage.expiringNonceRingPtr.write(position + 1 >= expiringNonceCapacity ? 0 : position + 1)
}
