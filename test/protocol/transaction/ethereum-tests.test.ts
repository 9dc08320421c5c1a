import { expect, test } from 'vitest'
import { bigIntToHex, hexToBytes, maxUint64, maxUint256 } from '../../../protocol/bytes.js'
import { DecodingError } from '../../../protocol/errors.js'
import { decodeRlp } from '../../../protocol/rlp.js'
import { InvalidSignatureError } from '../../../protocol/signature/signature.js'
import { decodeNetworkTransaction } from '../../../protocol/transaction/envelope.js'
import {
  ethereumIntrinsicGasPrices,
  intrinsicGas,
} from '../../../protocol/transaction/intrinsic-gas.js'
import { maxFeePerGasOf, maxPriorityFeePerGasOf } from '../../../protocol/transaction/pricing.js'
import { accessListOf, callsOf } from '../../../protocol/transaction/transaction.js'
import { describeShared } from '../../support/shared.js'
import { listShared, readShared } from '../outside-data.js'

/** Decodes, then makes the few checks of the runner's that these cases also cover. */
function examine(raw: string, limitsInitCode: boolean) {
  const bytes = hexToBytes(raw)
  const signed = decodeNetworkTransaction(bytes[0]! < 0xc0 ? bytes : decodeRlp(bytes), 'ethereum')
  const { transaction } = signed
  if (signed.isSystem) throw new InvalidSignatureError('Ethereum has no system transactions')
  if ((transaction.chainId ?? 1n) !== 1n) return 'INVALID_CHAINID'
  const { sender, hash } = signed
  const calls = callsOf(transaction)
  const prices = { ...ethereumIntrinsicGasPrices, initCodeWord: limitsInitCode ? 2n : 0n }
  const { initial } = intrinsicGas(prices, calls, accessListOf(transaction), 0)

  if (transaction.nonce === maxUint64) return 'NONCE_TOO_BIG'
  if (transaction.gasLimit * maxFeePerGasOf(transaction) > maxUint256)
    return 'GASLIMIT_PRICE_PRODUCT_OVERFLOW'
  if (maxPriorityFeePerGasOf(transaction) > maxFeePerGasOf(transaction)) {
    return 'PRIORITY_GREATER_THAN_MAX_FEE_PER_GAS_2'
  }
  if (limitsInitCode && !calls[0]!.to && calls[0]!.data.length > 49_152) {
    return 'INITCODE_SIZE_EXCEEDED'
  }
  if (initial > transaction.gasLimit) return 'INTRINSIC_GAS_TOO_LOW'
  return { hash, sender, intrinsicGas: bigIntToHex(initial) }
}

/** The faults that may surface as each of our errors. */
const signatureFaults = /INVALID_SIGNATURE_VRS|EC_RECOVERY_FAIL/
const decodingFaults = /RLP_|ADDRESS_TOO|OVERFLOW|TYPE_NOT_SUPPORTED|SIGNATURE_VRS|INVALID_CHAINID/

describeShared("Ethereum's transaction tests", () => {
  test('every case is accepted or refused as at its latest fork', () => {
    const files = listShared('ethereum-tests/TransactionTests')
    expect(files.length).toBeGreaterThan(190)
    for (const file of files) {
      for (const { txbytes, result } of Object.values<any>(readShared(file))) {
        const sinceShanghai = result.Cancun ?? result.Shanghai
        const { exception, ...expected } = sinceShanghai ?? result.London
        let outcome
        try {
          outcome = examine(txbytes, Boolean(sinceShanghai))
        } catch (error) {
          if (!(error instanceof DecodingError || error instanceof InvalidSignatureError))
            throw error
          const faults = error instanceof DecodingError ? decodingFaults : signatureFaults
          expect.soft(exception ?? 'valid', `${file}: ${error.message}`).toMatch(faults)
          continue
        }
        const accepted = { ...expected, intrinsicGas: bigIntToHex(BigInt(expected.intrinsicGas)) }
        expect.soft(outcome, file).toEqual(exception?.split('.')[1] ?? accepted)
      }
    }
  })
})
