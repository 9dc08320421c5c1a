import { zeroAddress } from '../bytes.js'
import { SignedTransaction } from './signed-transaction.js'
import type { LegacyTransaction } from './transaction.js'

/** The transaction that ends a block while there are subblocks. It is sent to address zero. */
export function systemTransaction(
  chainId: bigint,
  data: Uint8Array,
): SignedTransaction<LegacyTransaction> {
  return new SignedTransaction<LegacyTransaction>(
    {
      type: 'legacy',
      chainId,
      nonce: 0n,
      gasPrice: 0n,
      gasLimit: 0n,
      to: zeroAddress,
      value: 0n,
      data,
    },
    { type: 'secp256k1', r: 0n, s: 0n, yParity: 0 },
  )
}

/** Whether it is a system transaction for this chain with no gas, price, value or nonce. */
export function isValidSystemTransaction(signed: SignedTransaction, chainId: bigint): boolean {
  const { transaction } = signed
  return (
    signed.isSystem &&
    transaction.type === 'legacy' &&
    transaction.chainId === chainId &&
    transaction.nonce === 0n &&
    transaction.gasPrice === 0n &&
    transaction.gasLimit === 0n &&
    transaction.value === 0n
  )
}
