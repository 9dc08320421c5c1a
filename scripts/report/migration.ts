import type { EpochRecord } from '../../chain/epochs/record.js'
import type {
  CallReport,
  MigrationReport,
  ValidatorReport,
} from '../../chain/rehearsal/migration/report.js'
import { count, grouped, shortHex } from '../../chain/rehearsal/wording.js'
import { validatorConfigAddress, validatorConfigV2Address } from '../../protocol/addresses.js'
import { zeroAddress } from '../../protocol/bytes.js'
import {
  badge,
  bullets,
  code,
  figure,
  type Part,
  paragraph,
  type ReportDocument,
  type Row,
  type Span,
} from './document.js'
import { timeline } from './timeline.js'
import { entryTable, shortened, stateBadge } from './validator-tables.js'

export function migrationDocument(report: MigrationReport): ReportDocument {
  const { ok, validators, calls, epochs, findings } = report
  const [first, last] = [epochs[0], epochs.at(-1)]
  const migrated = validators.filter(({ outcome }) => outcome === 'migrated').length
  const problems = findings.filter(({ severity }) => severity === 'error').length
  const hasPlanCalls = calls.some(({ step }) => step !== undefined)
  return {
    title: 'Validator migration rehearsal',
    subtitle: `${report.source}, chain ${report.chainId}, epochs of ${grouped(report.epochLength)} blocks`,
    verdict: ok
      ? { tone: 'good', label: 'Passed', text: report.verdict }
      : { tone: 'bad', label: `Failed with ${count(problems, 'problem')}`, text: report.verdict },
    figures: [
      { label: 'Migrated', value: `${migrated} of ${validators.length}` },
      { label: 'Committee', value: `${first?.committee.length} → ${last?.committee.length}` },
      {
        label: 'May be offline',
        value: `${first?.mayBeOffline.chain} → ${last?.mayBeOffline.chain}`,
      },
      { label: 'Calls', value: grouped(calls.length) },
      { label: 'Gas', value: grouped(totalGas(calls)) },
    ],
    sections: [
      { title: 'Timeline', parts: [{ kind: 'figure', markup: timeline(report) }] },
      { title: 'Findings', parts: [findingList(report)] },
      { title: 'Validators', parts: [validatorTable(validators)] },
      { title: 'V1 and V2 compared', parts: comparison(report) },
      ...(hasPlanCalls
        ? [{ title: 'V2 after the plan', parts: [entryTable(report.v2.validators)] }]
        : []),
      { title: 'Epochs', parts: epochParts(epochs) },
      { title: 'Calls, in order', parts: callParts(calls) },
      { title: 'How this differs from the real chain', parts: [bullets(report.notes)] },
    ],
  }
}

function totalGas(calls: readonly CallReport[]): number {
  return calls.reduce((total, { gasUsed }) => total + gasUsed, 0)
}

function findingList({ findings }: MigrationReport): Part {
  if (findings.length === 0) return paragraph('None.')
  const labels = { error: badge('problem', 'bad'), warning: badge('warning', 'warn') }
  const items = findings.map(({ severity, message }) => ({
    label: labels[severity],
    text: message,
  }))
  return { kind: 'list', items }
}

function validatorTable(validators: readonly ValidatorReport[]): Part {
  const rows = validators.map(
    ({ index, name, outcome, reason, explanation, before, after }): Row => {
      const change = (field: 'ingress' | 'egress'): Span =>
        code(
          after && after[field] !== before[field]
            ? `${before[field]} → ${after[field]}`
            : before[field],
        )
      const tone = !reason ? 'good' : before.active && reason !== 'notReached' ? 'bad' : 'warn'
      return {
        cells: [
          figure(index),
          name ? { text: name, full: before.publicKey } : shortened(before.publicKey),
          badge(outcome, tone),
          figure(after?.index ?? '-'),
          stateBadge(before.active),
          shortened(before.address),
          change('ingress'),
          change('egress'),
        ],
        details: explanation ? [{ text: `Why: ${explanation}.`, tone }] : [],
      }
    },
  )
  const head = ['V1', 'Validator', 'Outcome', 'V2', 'In V1', 'Address', 'Ingress', 'Egress']
  return { kind: 'table', head, rows }
}

function comparison({ v1, v2, differences }: MigrationReport): Part[] {
  const both = (name: string, read: (side: typeof v1) => string | number): Row => ({
    cells: [name, code(String(read(v1))), code(String(read(v2)))],
  })
  const rows = [
    both('Owner', ({ owner }) => (owner === zeroAddress ? 'none' : owner)),
    both('Entries', ({ validators }) => validators.length),
    both('Active', ({ validators }) => validators.filter(({ active }) => active).length),
    ...differences.map(({ index, field, v1: before, v2: after }) => ({
      cells: [
        { text: `Entry ${index}, ${field}`, tone: 'warn' } as const,
        code(before),
        code(after),
      ],
    })),
  ]
  return [
    { kind: 'table', head: ['', 'V1', 'V2'], rows },
    paragraph(
      'A migrated entry keeps its key, address, ingress and state. It gets a new index and a zero fee recipient, and its egress loses the port.',
    ),
  ]
}

function epochParts(epochs: readonly EpochRecord[]): Part[] {
  const tones = { succeeded: 'good', failed: 'bad', running: 'muted' } as const
  const rows = epochs.map(({ epoch, committee, players, ceremony, mayBeOffline, ...record }) => ({
    cells: [
      figure(epoch),
      `${committee.length} from ${sourceName(record.source)}`,
      figure(record.threshold),
      figure(mayBeOffline.chain),
      `${players.length} from ${sourceName(record.playersSource)}`,
      figure(mayBeOffline.ceremony),
      badge(`${ceremony.kind} ${ceremony.result}`, tones[ceremony.result]),
      code(shortHex(record.groupKey), record.groupKey),
    ],
  }))
  const head = [
    'Epoch',
    'Committee',
    'Threshold',
    'Spare',
    'Players',
    'Spare',
    'Ceremony',
    'Group key',
  ]
  return [
    { kind: 'table', head, rows },
    paragraph(
      'Spare is how many may be offline: of the committee before the chain stops, and of the committee or the players before the ceremony fails.',
    ),
  ]
}

function sourceName(source: EpochRecord['source']): string {
  return source.replace(/^v/, 'V')
}

function callParts(calls: readonly CallReport[]): Part[] {
  if (calls.length === 0) return [paragraph('None was made.')]
  const rows = calls.map(
    ({ block, step, from, to, call, data, gasUsed, status, error }, index): Row => {
      const isLong = call.length > 40
      return {
        cells: [
          figure(index + 1),
          figure(block),
          shortened(from),
          to === validatorConfigAddress ? 'V1' : 'V2',
          code(isLong ? `${call.split('(')[0]}(…)` : call),
          figure(grouped(gasUsed)),
          badge(status, status === 'success' ? 'good' : 'bad'),
          step === undefined ? '' : `step ${step}`,
        ],
        details: [
          ...(isLong ? [call] : []),
          code(data),
          ...(error ? [{ text: error, tone: 'bad' } as const] : []),
        ],
      }
    },
  )
  return [
    paragraph(
      `V2 is at ${validatorConfigV2Address}, and V1 at ${validatorConfigAddress}. No call carries value. Gas is that of a transaction of its own, ${grouped(totalGas(calls))} in all; a multisig adds to it.`,
    ),
    {
      kind: 'table',
      head: ['#', 'Block', 'From', 'To', 'Call and calldata', 'Gas', 'Result', 'Plan'],
      rows,
    },
  ]
}
