import { parameterCodec } from '../../precompiles/abi/codec.js'
import { selectorOf } from '../../precompiles/abi/interface.js'
import { channelReserve } from '../../precompiles/channel-reserve/precompile.js'
import type { Precompile } from '../../precompiles/dispatch.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import { channelReserveAddress, isTip20Address } from '../../protocol/addresses.js'
import { bytesToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { encodeRlp } from '../../protocol/rlp.js'
import type { Rules } from '../../protocol/rules.js'
import { decodePrimitiveSignature } from '../../protocol/signature/codec.js'
import { keyAuthorizationToRlp } from '../../protocol/transaction/key-authorization.js'
import {
  accessListOf,
  authorizationsOf,
  type Call,
  callsOf,
  type Transaction,
} from '../../protocol/transaction/transaction.js'

const maxKeyAuthorizationSize = 1_024
const maxVoucherCallSize = 2_048

type CalldataTest = (data: Uint8Array) => boolean

/** Fixed arguments must fill the calldata exactly, and a voucher must carry a readable signature. */
function paymentTests(precompile: Precompile, names: readonly string[]): Map<Hex, CalldataTest> {
  const items = precompile.methods
    .map(({ item }) => item)
    .filter(({ name }) => names.includes(name))
  return new Map(
    items.map((item): [Hex, CalldataTest] => {
      const codec = parameterCodec(item.inputs)
      const signatureIndex = item.inputs.findIndex(({ type }) => type === 'bytes')
      const test = (data: Uint8Array): boolean => {
        if (signatureIndex < 0) return data.length === 4 + codec.headSize
        if (data.length > maxVoucherCallSize) return false
        const { values, hasCleanValues } = codec.decode(data, 4)
        decodePrimitiveSignature(hexToBytes(values[signatureIndex] as Hex))
        return hasCleanValues
      }
      return [selectorOf(item), test]
    }),
  )
}

const tokenPayments = paymentTests(tip20, [
  'transfer',
  'transferWithMemo',
  'transferFrom',
  'transferFromWithMemo',
  'approve',
  'mint',
  'mintWithMemo',
  'burn',
  'burnWithMemo',
])
const channelPayments = paymentTests(channelReserve, [
  'open',
  'topUp',
  'settle',
  'close',
  'requestClose',
  'withdraw',
])

function isPaymentCall({ to, data }: Call): boolean {
  if (!to || data.length < 4 || !(to === channelReserveAddress || isTip20Address(to))) return false
  const tests = to === channelReserveAddress ? channelPayments : tokenPayments
  try {
    return tests.get(bytesToHex(data, 0, 4))?.(data) ?? false
  } catch (error) {
    if (error instanceof DecodingError) return false
    throw error
  }
}

/** Payments may use a whole block. Everything else shares the general gas limit. */
export function isPayment(rules: Rules, transaction: Transaction): boolean {
  const calls = callsOf(transaction)
  if (!rules.classifiesPaymentsStrictly) return calls.every(({ to }) => to && isTip20Address(to))

  if (accessListOf(transaction).length > 0 || authorizationsOf(transaction).length > 0) return false
  const key = transaction.type === 'tempo' ? transaction.keyAuthorization : undefined
  if (key && encodeRlp(keyAuthorizationToRlp(key)).length > maxKeyAuthorizationSize) return false
  return calls.length > 0 && calls.every(isPaymentCall)
}
