import { zeroAddress } from '../../../protocol/bytes.js'
import { logsFit } from '../../epochs/extra-data.js'
import type { EpochRecord } from '../../epochs/record.js'
import { count } from '../wording.js'
import { compareContracts, entryLabel } from './entries.js'
import type { Contracts } from './migrator.js'
import type { Finding, MigrationReport, ValidatorReport } from './report.js'

type Results = Pick<MigrationReport, 'validators' | 'calls' | 'differences' | 'epochs' | 'v2'> & {
  /** Both contracts when the migration ended. */
  readonly ending: Contracts
  /** V1 is then history, and nothing in it can be put right any more. */
  readonly wasDoneEarlier: boolean
}

const maxCount = 255

const error = (code: Finding['code'], message: string): Finding => ({
  severity: 'error',
  code,
  message,
})
const warning = (code: Finding['code'], message: string): Finding => ({
  severity: 'warning',
  code,
  message,
})

export function judge(results: Results): Finding[] {
  return [
    ...(results.wasDoneEarlier ? [] : judgeMigration(results)),
    ...judgeCalls(results),
    ...judgeQuorum(results.epochs),
    ...results.epochs.flatMap(judgeEpoch),
    ...judgeFeeRecipients(results),
  ]
}

function judgeMigration(results: Results): Finding[] {
  const { v1, v2 } = results.ending
  const findings = results.validators.flatMap((validator) =>
    judgeEntry(validator, results).map((finding) =>
      finding.code === 'validatorLost' && isRestored(validator, results)
        ? warning('validatorLost', `${finding.message} The plan puts it back.`)
        : finding,
    ),
  )
  const total = v1.validators.length
  if (total > maxCount && !v2.initialized) {
    const seen = total % (maxCount + 1)
    const effect =
      seen === 0
        ? 'so it accepts no call, and V2 can never be initialized'
        : `so it refuses index ${total - 1}. Starting at ${seen - 1} would go through, and drop the other ${total - seen} entries for good`
    const message = `V1 has ${total} entries, and V2 keeps their count in one byte. It reads ${seen}, ${effect}.`
    findings.unshift(error('tooManyEntries', message))
  }
  if (v2.initialized && v1.owner !== v2.owner) {
    const message = `V1's owner is now ${v1.owner}, but V2 copied it at the first call and belongs to ${v2.owner}.`
    findings.push(warning('staleOwner', message))
  }
  return findings
}

function judgeEntry(validator: ValidatorReport, { ending, differences }: Results): Finding[] {
  const { index, reason, explanation, before } = validator
  const label = entryLabel(validator)
  const isActive = ending.v1.validators[index]?.active
  if (reason === 'notReached') return []
  if (reason === 'reverts') {
    return [error('entryReverts', `The migration is blocked by ${label}: ${explanation}.`)]
  }
  if (reason) {
    return [
      isActive
        ? error('validatorLost', `Active ${label} is lost: ${explanation}.`)
        : warning('entrySkipped', `Inactive ${label} is skipped: ${explanation}.`),
    ]
  }
  const stale = differences.filter((difference) => difference.index === index)
  if (stale.length === 0) return []
  const list = stale
    .map(({ field, v1, v2 }) => `${field} is ${v1} in V1 and ${v2} in V2`)
    .join('; ')
  // Consensus reaches a validator by its key and its endpoints. Its address only governs changes.
  const isCutOff =
    !before.active || stale.some(({ field }) => !['address', 'active'].includes(field))
  return [
    isActive && isCutOff
      ? error('validatorLost', `Active ${label} is lost, as it changed after its call: ${list}.`)
      : warning('staleEntry', `After its call ${label} changed: ${list}.`),
  ]
}

/** Whether a later step added the entry anew, or brought its record in line with V1. */
function isRestored(validator: ValidatorReport, { ending, v2 }: Results): boolean {
  const { address } = ending.v1.validators[validator.index] ?? {}
  const after = v2.validators.find((record) => record.active && record.address === address)
  if (!after) return false
  const isAdded = after.index >= ending.v2.validators.length
  return isAdded || compareContracts([{ ...validator, after }], ending).length === 0
}

function judgeCalls({ calls }: Results): Finding[] {
  return calls
    .filter(({ status }) => status !== 'success')
    .map(({ step, call, block, status, error: cause }) => {
      const what = step === undefined ? call : `Step ${step}, ${call.split('(')[0]},`
      const verb = status === 'refused' ? 'is refused' : 'fails'
      return error('stepFailed', `${what} ${verb} in block ${block}: ${cause}.`)
    })
}

function judgeQuorum(epochs: readonly EpochRecord[]): Finding[] {
  const [first] = epochs
  if (!first) return []
  const spare = ({ mayBeOffline }: EpochRecord): number => mayBeOffline.chain
  const weakest = epochs.reduce((worst, each) => (spare(each) < spare(worst) ? each : worst))
  const size = `${count(weakest.committee.length, 'member')} and needs ${weakest.threshold}`
  const findings: Finding[] = []
  if (spare(weakest) === 0) {
    const message = `In epoch ${weakest.epoch} the committee has ${size}: one going offline stops the chain.`
    const isNew = spare(first) > 0
    findings.push(
      isNew
        ? error('quorumAtRisk', message)
        : warning('quorumAtRisk', `${message} That is not new.`),
    )
  } else if (spare(weakest) < spare(first)) {
    const message = `In epoch ${weakest.epoch} the committee has ${size}: ${spare(weakest)} may be offline, where ${spare(first)} might before.`
    findings.push(warning('quorumAtRisk', message))
  }
  const oversized = epochs.find(({ players }) => !logsFit(players.length))
  if (oversized) {
    const message = `In epoch ${oversized.epoch} a dealer log for ${oversized.players.length} players does not fit a header's extraData, so a real chain would halt. The rehearsal goes on with the logs off the chain.`
    findings.push((oversized === first ? warning : error)('committeeTooLarge', message))
  }
  return findings
}

function judgeEpoch({ epoch, committee, offline, mayBeOffline, ceremony }: EpochRecord): Finding[] {
  const findings: Finding[] = []
  if (ceremony.result === 'failed') {
    const retry = ceremony.kind === 'rotation' ? ' The new group key is not tried again.' : ''
    const message = `The ceremony of epoch ${epoch} fails: ${ceremony.reason}. The committee stays for another epoch.${retry}`
    findings.push(warning('ceremonyFailed', message))
  }
  const away = committee.filter((member) => offline.includes(member)).length
  if (away > 0 && away === mayBeOffline.chain) {
    const message = `In epoch ${epoch}, with ${away} of ${committee.length} offline, one more stops the chain.`
    findings.push(warning('quorumAtRisk', message))
  }
  return findings
}

function judgeFeeRecipients({ v2 }: Results): Finding[] {
  const unset = v2.validators.filter((each) => each.active && each.feeRecipient === zeroAddress)
  if (!v2.initialized || unset.length === 0) return []
  const message = `The migration copies no fee recipient, and it is still the zero address for ${count(unset.length, 'active validator')}. Each needs a call to setFeeRecipient.`
  return [warning('noFeeRecipient', message)]
}
