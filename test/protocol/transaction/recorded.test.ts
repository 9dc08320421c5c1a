import { expect, test } from 'vitest'
import { hexToBytes } from '../../../protocol/bytes.js'
import { DecodingError } from '../../../protocol/errors.js'
import { InvalidSignatureError } from '../../../protocol/signature/signature.js'
import { decodeTransaction } from '../../../protocol/transaction/envelope.js'
import { describeShared } from '../../support/shared.js'
import { listShared, readShared } from '../outside-data.js'

describeShared('transactions recorded from the Tempo EVM', () => {
  test.each([
    'access-lists',
    'authorization-lists',
    'batches',
    'envelope-types',
    'fee-payer',
    'invalid-fields',
    'malformed-encodings',
    'normalised-signatures',
    'signatures',
    'validity-window',
  ])('%s: decoding, hashes and signers agree', (name) => {
    const files = listShared('vectors/transactions').filter((file) => file.includes(`/${name}.t3`))
    const recorded = files.flatMap((file) => readShared(file).blocks.flatMap((b) => b.transactions))
    expect(recorded.length).toBeGreaterThan(3)

    for (const { raw, note, expect: expected } of recorded) {
      const decode = () => decodeTransaction(hexToBytes(raw))
      const { rejected } = expected
      if (!rejected) {
        const { hash, sender } = decode()
        expect({ hash, sender }, note).toEqual({ hash: expected.hash, sender: expected.from })
      } else if (/^(Failed to decode|Empty transaction)/.test(rejected)) {
        expect(decode, note).toThrow(DecodingError)
      } else if (rejected.startsWith('Failed to recover the signer')) {
        expect(() => decode().sender, note).toThrow(InvalidSignatureError)
      } else {
        const payerFails = rejected.startsWith('fee payer signature')
        expect(decode().feePayer === undefined, note).toBe(payerFails)
      }
    }
  })
})
