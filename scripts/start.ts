import { rehearseMigration } from '../chain/rehearsal/migration/rehearse.js'
import { count } from '../chain/rehearsal/wording.js'
import { readFixture } from '../chain/replay/read-fixture.js'
import { replayFixture } from '../chain/replay/replay-fixture.js'
import { isTip20Address } from '../protocol/addresses.js'
import type { Hex } from '../protocol/bytes.js'
import { readJson } from '../protocol/input/reader.js'
import { callsOf, nonceKeyOf } from '../protocol/transaction/transaction.js'
import { exitCodes, runProgram } from './cli/exit.js'
import { print } from './cli/terminal.js'
import { formatDifference } from './replay-report.js'
import { migrationDocument } from './report/migration.js'
import { renderText } from './report/text.js'

await runProgram(async () => {
  const report = await rehearseMigration({ withFixture: true })
  print(...renderText(migrationDocument(report)), '')

  const paymentLanes: bigint[] = []
  let head: Hex | undefined
  const recording = readFixture(readJson(JSON.stringify(report.fixture), 'the recording'))
  const result = await replayFixture(recording, {
    onBlock({ block, transactions }) {
      if (block.kind === 'whole') head = block.block.header.hash
      for (const { signed, outcome } of transactions) {
        if (outcome?.status !== 'success' || !signed) continue
        const isPayment = callsOf(signed.transaction).every(({ to }) => to && isTip20Address(to))
        if (isPayment) paymentLanes.push(nonceKeyOf(signed.transaction))
      }
    },
  })
  if (result.status !== 'passed' || head !== report.head.hash) {
    print('The recording does not replay to the same block.')
    if (result.status === 'failed') print(...formatDifference(result.difference))
    process.exitCode = exitCodes.checkFailed
    return
  }
  const payments = `${count(paymentLanes.length, 'payment')} on ${count(new Set(paymentLanes).size, 'nonce lane')}`
  print(
    `Replayed the recording: ${count(report.head.number, 'block')}, with ${payments}, to the same block hash`,
    `  ${head}`,
    '',
    'The example has a bad entry and a failed ceremony on purpose. Rehearse your own set with',
    '  tempo-sim rehearse migration --genesis genesis.json --html migration.html',
  )
})
