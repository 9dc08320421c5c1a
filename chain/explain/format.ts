import type { Address } from '../../protocol/bytes.js'
import type { FieldChange, GasBreakdown, GasPart, Mined, TransactionFate } from './explanation.js'

const maxIndent = 32

export function formatExplanation(fate: TransactionFate): string {
  const reason = 'reason' in fate ? ` (${fate.reason})` : ''
  const lines = [`${fate.hash} ${fate.status}${reason}: ${fate.message}`]
  if (fate.undoneBlock) {
    const { number, hash } = fate.undoneBlock
    lines.push(`  it was in block ${number} (${hash}), which left the chain`)
  }
  return [...lines, ...(fate.status === 'mined' ? minedLines(fate) : [])].join('\n')
}

function minedLines({ from, failure, fee, events, changes, gas }: Mined): string[] {
  return [
    `  sent by ${from}`,
    ...(failure?.address ? [`  call ${failure.callIndex} failed in ${failure.address}`] : []),
    ...(fee ? [`  fee of ${fee.amount} in ${fee.token}, paid by ${fee.payer}`] : []),
    ...section(
      'Events',
      events.map(({ address, text }) => `${address} ${text}`),
    ),
    ...section('Changes', changeLines(changes)),
    ...section(`Gas: ${gas.used} used of ${gas.limit}`, gasLines(gas)),
  ]
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`)]
}

function changeLines(changes: readonly FieldChange[]): string[] {
  return changes.flatMap(({ address, contract, field, before, after }, index) => {
    const line = `  ${field}: ${before} -> ${after}`
    if (changes[index - 1]?.address === address) return [line]
    return [contract ? `${address} ${contract}` : address, line]
  })
}

function gasLines({ parts, used, refunded }: GasBreakdown): string[] {
  const width = String(used + refunded).length + 1
  const lines: string[] = []
  const add = (gas: bigint, depth: number, text: string): void => {
    lines.push(`${String(gas).padStart(width)}  ${'  '.repeat(Math.min(depth, maxIndent))}${text}`)
  }
  const visit = (part: GasPart, depth: number, frameAddress?: Address): void => {
    const isElsewhere = 'slot' in part && part.address !== frameAddress
    const failure = part.kind === 'call' && part.result !== 'success' ? ` [${part.result}]` : ''
    add(part.gas, depth, `${part.label}${isElsewhere ? ` in ${part.address}` : failure}`)
    if (part.kind === 'call') for (const inner of part.parts) visit(inner, depth + 1, part.address)
  }
  for (const part of parts) visit(part, 0)
  if (refunded > 0n) add(-refunded, 0, 'refund')
  return lines
}
