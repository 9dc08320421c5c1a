import type { Difference } from '../chain/replay/case.js'
import { safeText } from './cli/terminal.js'
import type { CaseReport } from './replay-task.js'

export type Tally = Record<CaseReport['status'], number>

const maxValueLength = 600

export function formatTally({ passed, failed, skipped }: Tally): string {
  return `${passed} passed, ${failed} failed, ${skipped} skipped`
}

export function formatDifference(difference: Difference): string[] {
  const { block, transaction, note, field, label, expected, actual, details = [] } = difference
  const place = [
    block === undefined ? [] : `block ${block}`,
    transaction === undefined ? [] : `transaction ${transaction}`,
  ].flat()
  const heading = `${place.join(', ')}${note ? `: ${note}` : ''}`
  const { expectedDecoded = '', actualDecoded = '' } = difference
  return [
    ...(heading ? [heading] : []),
    `${field} differs`,
    ...(label ? [`  in       ${label}`] : []),
    ...formatSide('expected', excerpt(expected, actual), excerpt(expectedDecoded, actualDecoded)),
    ...formatSide('actual  ', excerpt(actual, expected), excerpt(actualDecoded, expectedDecoded)),
    ...details.map((detail) => excerpt(detail, '')),
  ]
}

function formatSide(side: string, value: string, decoded: string): string[] {
  if (!decoded) return [`  ${side} ${value}`]
  if (value.length <= 20) return [`  ${side} ${value} (${decoded})`]
  return [`  ${side} ${value}`, `  ${' '.repeat(side.length)} ${decoded}`]
}

/** A long value is cut to the stretch where it first departs from the other. */
function excerpt(value: string, other: string): string {
  if (value.length <= maxValueLength) return value
  let common = 0
  while (common < value.length && value[common] === other[common]) common++
  const start = Math.max(0, common - maxValueLength / 2)
  const end = start + maxValueLength
  const head = start > 0 ? `[${start} characters]…` : ''
  const tail = end < value.length ? `…[${value.length - end} characters]` : ''
  return head + value.slice(start, end) + tail
}

/** Holds no times, so that the same cases always give the same file. */
export function formatJunit(reports: readonly CaseReport[], tally: Tally): string {
  const { failed, error, skipped } = tally
  const counts = `tests="${reports.length}" failures="${failed}" errors="${error}" skipped="${skipped}"`
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${counts}>`,
    `  <testsuite name="tempo-sim replay" ${counts}>`,
    ...reports.map((report) => {
      const names = `classname="${xml(report.file)}" name="${xml(report.name)}"`
      return `    <testcase ${names}>${junitResult(report)}</testcase>`
    }),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n')
}

function junitResult(report: CaseReport): string {
  if (report.status === 'passed') return ''
  if (report.status === 'skipped') return `<skipped message="${xml(report.reason)}"/>`
  if (report.status === 'error') return `<error message="${xml(report.message)}"/>`
  const body = formatDifference(report.difference).map(xml).join('\n')
  return `<failure message="${xml(report.difference.field)} differs">${body}</failure>`
}

const entities: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
}

function xml(text: string): string {
  // XML cannot hold the last two characters of the class, even escaped.
  return safeText(text).replace(/[&<>"\ufffe\uffff]/g, (match) => entities[match] ?? '\ufffd')
}
