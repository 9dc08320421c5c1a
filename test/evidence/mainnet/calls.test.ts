import { expect, test } from 'vitest'
import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import type { StateChanges } from '../../../state/reader.js'
import { describeShared } from '../../support/shared.js'
import { minedCaseFiles, readMinedCase } from './mined-case.js'
import { replayFrames, replayTransaction } from './replay.js'

function changedSlots(changes: StateChanges) {
  const written = [...changes].filter(([, { storage }]) => storage.size > 0)
  return Object.fromEntries(
    written.map(([address, { storage }]) => [
      address,
      Object.fromEntries(
        [...storage].map(([slot, { after }]) => [bigIntToHex(slot, 32), bigIntToHex(after, 32)]),
      ),
    ]),
  )
}

describeShared('transactions mined on mainnet', () => {
  test.each(minedCaseFiles())('%s gives its gas, fee, logs and storage', async (file) => {
    const mined = readMinedCase(file)
    const replay = mined.calls[0]!.topLevel ? replayTransaction : replayFrames
    const { outcome, journal, calls } = await replay(mined)

    expect(calls.map(({ status, gasUsed }) => ({ status, gasUsed }))).toEqual(
      mined.calls.map(({ reverted, gasUsed }) => ({
        status: reverted ? 'revert' : 'success',
        gasUsed: BigInt(gasUsed),
      })),
    )
    expect(outcome.status).toBe(mined.status === '0x1' ? 'success' : 'revert')
    expect(outcome.fee).toEqual({
      payer: mined.feePayer,
      token: mined.feeToken,
      amount: BigInt(mined.actualFee),
    })
    expect(outcome.logs.map((log) => ({ ...log, data: bytesToHex(log.data) }))).toEqual(mined.logs)
    expect(changedSlots(outcome.changes)).toEqual(mined.post)

    // `pre` lists every slot that the node touched in the accounts that existed.
    const accessed = journal.accessed()
    for (const [address, { storage }] of Object.entries(mined.pre)) {
      const ours = (accessed.get(address as `0x${string}`) ?? []).map((slot) =>
        bigIntToHex(slot, 32),
      )
      expect(ours.sort(), `slots touched in ${address}`).toEqual(Object.keys(storage).sort())
    }
  })
})
