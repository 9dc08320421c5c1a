import type { EpochRecord } from '../../chain/epochs/record.js'
import type { MigrationReport } from '../../chain/rehearsal/migration/report.js'
import { shortHex } from '../../chain/rehearsal/wording.js'
import type { Hex } from '../../protocol/bytes.js'
import { html, type Markup } from './markup.js'

const seatKinds = {
  v1: 'committee before V2',
  v2: 'committee from V2',
  joining: 'dealt a share',
  faulty: 'faulty',
  out: 'no part',
} as const

const dealerFaults: Readonly<Record<string, string>> = {
  silent: 'silent dealer',
  void: 'void dealer log',
  late: 'no turn to deal',
}

/** Validators down, epochs across. */
export function timeline(report: MigrationReport): Markup {
  const { epochs, validators, names } = report
  const members = epochs.flatMap(({ committee, players }) => [...committee, ...players])
  const keys = [...new Set([...validators.map(({ publicKey }) => publicKey), ...members])]
  const rows = keys.map(
    (key) => html`<tr>
<th scope="row" title="${key}"><b>${names[key]}</b> <span class="code">${shortHex(key)}</span></th>
${epochs.map((epoch, at) => seat(key, epoch, epochs[at - 1], report))}</tr>`,
  )
  const heads = epochs.map(
    ({ epoch, threshold, committee }) =>
      html`<th scope="col"><b>Epoch ${epoch}</b><br>${threshold} of ${committee.length} must sign</th>`,
  )
  const legend = Object.entries(seatKinds).map(
    ([kind, text]) => html`<span class="seat ${kind}">${text}</span>`,
  )
  return html`<div class="scroll"><table class="timeline">
<thead><tr><th></th>${heads}</tr></thead>
<tbody>${rows}</tbody>
<tfoot><tr><th></th>${epochs.map((epoch) => events(epoch, report))}</tr></tfoot>
</table></div><p class="legend">${legend}</p>`
}

function seat(
  key: Hex,
  epoch: EpochRecord,
  previous: EpochRecord | undefined,
  report: MigrationReport,
): Markup {
  const cell = (kind: keyof typeof seatKinds, text: string): Markup =>
    html`<td class="seat ${kind}">${text}</td>`
  const log = epoch.ceremony.dealers.find(({ publicKey }) => publicKey === key)?.log
  const fault = epoch.offline.includes(key) ? 'offline' : dealerFaults[log ?? '']
  if (fault) return cell('faulty', fault)
  const isPlayer = epoch.players.includes(key)
  if (epoch.committee.includes(key)) {
    return cell(epoch.source === 'v2' ? 'v2' : 'v1', isPlayer ? 'signs' : 'signs, leaving')
  }
  if (isPlayer) return cell('joining', 'joining')
  if (!previous?.committee.includes(key)) return cell('out', '')
  const isKept = report.v2.validators.some(({ publicKey }) => publicKey === key)
  return isKept
    ? cell('out', 'left')
    : html`<td class="seat out"><strong class="bad">lost</strong></td>`
}

function events(
  { epoch, ceremony }: EpochRecord,
  { milestones, epochLength }: MigrationReport,
): Markup {
  const texts = { t2: 'T2', initialized: 'V2 initialized' }
  const reached = (['t2', 'initialized'] as const).flatMap((name) => {
    const block = milestones[name]
    const isHere = block !== undefined && Math.floor(block / epochLength) === epoch
    return isHere ? [html`<div>${texts[name]} at block ${block}</div>`] : []
  })
  const { kind, result } = ceremony
  const name = kind === 'rotation' ? 'new group key' : 'reshare'
  const ending = html`<div class="${result === 'failed' ? 'bad' : 'good'}">${name} ${result}</div>`
  return html`<td>${result !== 'running' && ending}${reached}</td>`
}
