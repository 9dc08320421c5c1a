import type {
  Change,
  ChangeKind,
  GroupReport,
  HardforkReport,
  TransactionReport,
} from '../../chain/rehearsal/hardfork/report.js'
import { changeKinds } from '../../chain/rehearsal/hardfork/report.js'
import { count, grouped, tokenAmount } from '../../chain/rehearsal/wording.js'
import {
  badge,
  bullets,
  code,
  figure,
  type Part,
  paragraph,
  type ReportDocument,
  type Row,
  type Section,
  type Span,
  type Tone,
} from './document.js'
import { shortened } from './validator-tables.js'

const kinds: Readonly<Record<ChangeKind, readonly [string, Tone]>> = {
  newlyRefused: ['newly refused', 'bad'],
  newlyReverting: ['newly reverting', 'bad'],
  underpriced: ['underpriced', 'bad'],
  undetermined: ['undetermined', 'warn'],
  newlySucceeding: ['newly succeeding', 'good'],
  failure: ['fails otherwise', 'warn'],
  output: ['output', 'warn'],
  logs: ['logs', 'warn'],
  storage: ['storage', 'warn'],
  lane: ['lane', 'muted'],
  gas: ['gas', 'muted'],
  fee: ['fee', 'muted'],
}
const maxChanges = 6
const maxValueLength = 260
const maxLineLength = 90

/** `examples` is how many transactions each group shows. */
export function hardforkDocument(report: HardforkReport, examples: number): ReportDocument {
  const { totals, groups, to } = report
  const changed = groups.filter(({ changes }) => Object.keys(changes).length > 0)
  const [tone, label]: [Tone, string] =
    totals.broken > 0
      ? ['bad', 'Broken']
      : report.ok
        ? ['good', 'Unharmed']
        : ['warn', 'Undetermined']
  const same = groups.length - changed.length
  const rest = paragraph(
    `Nothing changes in the transactions to ${count(same, changed.length > 0 ? 'other function' : 'function')}.`,
  )
  return {
    title: `Hardfork rehearsal, ${report.from.join(' and ')} to ${to}`,
    subtitle: `${report.source}, ${count(totals.blocks, 'block')}`,
    verdict: { tone, label, text: report.verdict },
    figures: [
      { label: 'Transactions', value: grouped(totals.transactions) },
      { label: 'Broken', value: grouped(totals.broken) },
      ...(totals.undetermined > 0
        ? [{ label: 'Undetermined', value: grouped(totals.undetermined) }]
        : []),
      { label: 'Changed otherwise', value: grouped(totals.changed) },
      { label: 'Unchanged', value: grouped(totals.unchanged) },
    ],
    sections: [
      {
        title: 'By contract and function',
        parts: [...(changed.length > 0 ? [groupTable(changed)] : []), ...(same > 0 ? [rest] : [])],
      },
      ...changed.flatMap((group) => groupSection(group, report, examples)),
      { title: 'How this was compared', parts: [bullets(report.notes)] },
    ],
  }
}

function groupTable(groups: readonly GroupReport[]): Part {
  const rows = groups.map(({ address, contract, gas, fees, changes, ...group }): Row => {
    const tally = changeKinds.flatMap((kind) =>
      changes[kind] ? [`${kinds[kind][0]} ${changes[kind]}`] : [],
    )
    return {
      cells: [
        contract,
        address ? shortened(address) : '',
        code(group.function),
        figure(group.transactions),
        figure(group.broken, group.broken > 0 ? 'bad' : 'muted'),
        growth(BigInt(gas.before), BigInt(gas.after), grouped),
        growth(BigInt(fees.before), BigInt(fees.after), tokenAmount),
        tally.join(', '),
      ],
    }
  })
  const head = [
    'Contract',
    'Address',
    'Function',
    'Sent',
    'Broken',
    'Gas',
    'Fees',
    'Transactions that change',
  ]
  return { kind: 'table', head, rows }
}

function growth(before: bigint, after: bigint, format: (amount: bigint) => string): Span {
  if (before === after) return figure('-', 'muted')
  const percent = (100 * Number(after - before)) / Number(before)
  const text =
    before === 0n ? `+${format(after)}` : `${percent > 0 ? '+' : ''}${percent.toFixed(1)}%`
  return { ...figure(text), full: `${format(before)} → ${format(after)}` }
}

/** Gas and fees alone need no examples: the table has their sums. */
function groupSection(group: GroupReport, report: HardforkReport, examples: number): Section[] {
  const gravity = ({ changes }: TransactionReport): number =>
    Math.min(...changes.map(({ kind }) => changeKinds.indexOf(kind)))
  const members = report.transactions
    .filter((each) => each.address === group.address && each.function === group.function)
    .filter((each) => gravity(each) < changeKinds.indexOf('gas'))
    .sort(
      (left, right) => Number(right.broken) - Number(left.broken) || gravity(left) - gravity(right),
    )
  if (members.length === 0) return []
  const rows = members.slice(0, examples).map((member): Row => {
    const { block, index, hash, note = '', changes } = member
    const [text, tone] = kinds[changeKinds[gravity(member)] ?? 'gas']
    const more = changes.length - maxChanges
    return {
      cells: [figure(block), figure(index), shortened(hash), badge(text, tone), note],
      details: [
        ...changes.slice(0, maxChanges).flatMap(changeLines),
        ...(more > 0 ? [`and ${count(more, 'more change')}`] : []),
      ],
    }
  })
  const hidden = members.length - rows.length
  const parts: Part[] = [
    { kind: 'table', head: ['Block', 'Index', 'Hash', 'Change', 'Note'], rows },
  ]
  if (hidden > 0) parts.push(paragraph(`And ${grouped(hidden)} more, which --json lists.`))
  return [
    {
      title: `${group.contract} ${group.function}${group.address ? ` at ${group.address}` : ''}`,
      parts,
    },
  ]
}

function changeLines({ kind, subject, ...change }: Change): Span[] {
  const [before = '', after = ''] = [change.before, change.after].map((text) =>
    text.length > maxValueLength ? `${text.slice(0, maxValueLength)}…` : text,
  )
  const isStatus = changeKinds.indexOf(kind) <= changeKinds.indexOf('failure')
  const name = subject ?? kind
  const isLong = !isStatus && before.length + after.length > maxLineLength
  const lines = isLong
    ? [`${name}:`, `− ${before}`, `+ ${after}`]
    : [`${isStatus ? '' : `${name}: `}${before} → ${after}`]
  return lines.map((line) => ({
    ...code(line),
    tone: kinds[kind][1] === 'bad' ? 'bad' : undefined,
  }))
}
