import { describe, expect, test } from 'vitest'
import { isPayment } from '../../../evm/tempo/payments.js'
import { channelReserve } from '../../../precompiles/channel-reserve/precompile.js'
import { pathUsdAddress as token } from '../../../protocol/addresses.js'
import { concatBytes, zeroHash } from '../../../protocol/bytes.js'
import { rulesAt } from '../../../protocol/rules.js'
import type { Call, TempoTransaction } from '../../../protocol/transaction/transaction.js'
import { authorizeKey, namedKey } from '../keys.js'
import {
  alice,
  callTo,
  chainId,
  eip1559,
  nobody,
  precompileCall,
  tempoFields,
  tokenCall,
} from '../test-chain.js'

const transfer = tokenCall(token, 'transfer', nobody, 1n)
const padded = ({ to, data }: Call, size: number) =>
  callTo(to, concatBytes(data, new Uint8Array(size)))

const descriptor = {
  payer: nobody,
  payee: nobody,
  operator: nobody,
  token,
  salt: zeroHash,
  authorizedSigner: nobody,
  expiringNonceHash: zeroHash,
}
const channel = (name: string, ...args: unknown[]) => precompileCall(channelReserve, name, ...args)
const voucher = `0x${'11'.repeat(64)}1b`
/** 420 bytes long. */
const settlement = channel('settle', descriptor, 1n, voucher)

const classes = (transaction: Parameters<typeof isPayment>[1]) =>
  (['T4', 'T5'] as const).map((hardfork) => isPayment(rulesAt(hardfork), transaction))

describe('payments before T5 and from it', () => {
  test.each<[string, Call, boolean, boolean]>([
    ['transfer', transfer, true, true],
    ['transferWithMemo', tokenCall(token, 'transferWithMemo', nobody, 1n, zeroHash), true, true],
    ['transferFrom', tokenCall(token, 'transferFrom', nobody, nobody, 1n), true, true],
    [
      'transferFromWithMemo',
      tokenCall(token, 'transferFromWithMemo', nobody, nobody, 1n, zeroHash),
      true,
      true,
    ],
    ['approve', tokenCall(token, 'approve', nobody, 1n), true, true],
    ['mint', tokenCall(token, 'mint', nobody, 1n), true, true],
    ['mintWithMemo', tokenCall(token, 'mintWithMemo', nobody, 1n, zeroHash), true, true],
    ['burn', tokenCall(token, 'burn', 1n), true, true],
    ['burnWithMemo', tokenCall(token, 'burnWithMemo', 1n, zeroHash), true, true],
    ['burnBlocked', tokenCall(token, 'burnBlocked', nobody, 1n), true, false],
    ['a token call without data', callTo(token), true, false],
    ['a transfer with a byte more', padded(transfer, 1), true, false],
    ['a transfer with a byte less', callTo(token, transfer.data.subarray(0, -1)), true, false],
    ['a transfer on a contract', callTo(nobody, transfer.data), false, false],
    ['a creation', callTo(undefined, transfer.data), false, false],
    ['open', channel('open', nobody, nobody, token, 1n, zeroHash, nobody), false, true],
    ['topUp', channel('topUp', descriptor, 1n), false, true],
    ['requestClose', channel('requestClose', descriptor), false, true],
    ['withdraw', channel('withdraw', descriptor), false, true],
    ['close', channel('close', descriptor, 1n, 1n, voucher), false, true],
    ['settle', settlement, false, true],
    ['settle in 2,048 bytes', padded(settlement, 1_628), false, true],
    ['settle in 2,049 bytes', padded(settlement, 1_629), false, false],
    ['settle with no signature', channel('settle', descriptor, 1n, '0x1234'), false, false],
    ['getChannel', channel('getChannel', descriptor), false, false],
  ])('%s', (_case, call, before, after) => {
    expect(classes(eip1559(call).transaction)).toEqual([before, after])
    expect(classes(tempoFields({ calls: [call] }))).toEqual([before, after])
  })

  const keyWithLimits = (length: number) => {
    const limits = Array.from({ length }, () => ({ token, limit: 1n, period: 0n }))
    return { keyAuthorization: authorizeKey(alice, namedKey('key'), { chainId, limits }) }
  }
  const delegation = { chainId, address: nobody, nonce: 0n, signature: alice.sign(zeroHash) }

  test.each<[string, Partial<TempoTransaction>, boolean, boolean]>([
    ['another transfer', { calls: [transfer, transfer] }, true, true],
    ['another call', { calls: [transfer, callTo(nobody)] }, false, false],
    ['an access list', { accessList: [{ address: token, storageKeys: [] }] }, true, false],
    ['a delegation', { authorizationList: [delegation] }, true, false],
    // Each limit takes 23 bytes, beside about 100 for the rest.
    ['a key of under 1,024 bytes', keyWithLimits(40), true, true],
    ['a key of over 1,024 bytes', keyWithLimits(41), true, false],
  ])('a transfer with %s', (_case, fields, before, after) => {
    expect(classes(tempoFields({ calls: [transfer], ...fields }))).toEqual([before, after])
  })
})
