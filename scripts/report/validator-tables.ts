import type { V1Entry, V2Entry } from '../../chain/inspect/validators.js'
import { shortHex } from '../../chain/rehearsal/wording.js'
import { type Hex, zeroAddress } from '../../protocol/bytes.js'
import { badge, code, figure, type Part, paragraph, type Span } from './document.js'

export function shortened(hex: Hex): Span {
  return code(shortHex(hex), hex)
}

export function stateBadge(isActive: boolean): Span {
  return isActive ? badge('active', 'good') : badge('inactive', 'muted')
}

/** The entries of either contract, with their keys in full. */
export function entryTable(entries: readonly (V1Entry | V2Entry)[]): Part {
  if (entries.length === 0) return paragraph('It has no entry.')
  const rows = entries.map((entry) => {
    const { index, publicKey, address, ingress, egress, active } = entry
    const recipient = 'feeRecipient' in entry && entry.feeRecipient !== zeroAddress
    return {
      cells: [figure(index), code(address), code(ingress), code(egress), stateBadge(active)],
      details: [
        code(`key ${publicKey}`),
        ...(recipient ? [code(`fees to ${entry.feeRecipient}`)] : []),
      ],
    }
  })
  return { kind: 'table', head: ['#', 'Address', 'Ingress', 'Egress', 'State'], rows }
}
