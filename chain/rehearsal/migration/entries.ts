import { ingressKey } from '../../../precompiles/validator-config-v2/endpoints.js'
import { formatIp, parseSocketAddress } from '../../../protocol/endpoint.js'
import { quote } from '../../../protocol/input/json-path.js'
import type { V1Entry } from '../../inspect/validators.js'
import { shortHex } from '../wording.js'
import type { Contracts, Fate } from './migrator.js'
import type { FieldDifference, ValidatorReport } from './report.js'
import type { Roster } from './roster.js'

/** Such as `entry 3 (Alder)`. */
export function entryLabel({
  index,
  name,
  publicKey,
}: Pick<ValidatorReport, 'index' | 'name' | 'publicKey'>): string {
  return `entry ${index} (${name ?? shortHex(publicKey)})`
}

/** What became of each V1 entry, and why. */
export function reportEntries(
  fates: ReadonlyMap<number, Fate>,
  { v1, v2 }: Contracts,
  roster: Roster,
): ValidatorReport[] {
  const migrated = [...fates.values()].filter(({ reason }) => !reason).map(({ before }) => before)
  const rival = (clashes: (other: V1Entry) => boolean): string => {
    const other = migrated.find(clashes)
    return other ? entryLabel({ ...other, name: roster.nameOf(other.index) }) : 'another entry'
  }
  return v1.validators.map((entry) => {
    const fate = fates.get(entry.index) ?? { before: entry, reason: 'addedTooLate' }
    const { before, reason, v2Index } = fate
    return {
      index: entry.index,
      name: roster.nameOf(entry.index),
      publicKey: before.publicKey,
      outcome: reason ? 'skipped' : 'migrated',
      reason,
      explanation: explain(fate, rival),
      before,
      after: v2.validators[v2Index ?? -1],
    }
  })
}

function explain(
  { before, reason, error }: Fate,
  rival: (clashes: (other: V1Entry) => boolean) => string,
): string | undefined {
  const { publicKey, address, ingress, egress } = before
  switch (reason) {
    case undefined:
      return undefined
    case 'invalidPublicKey':
      return 'its public key is not a point on the Ed25519 curve'
    case 'invalidOutboundAddress':
      return `its outbound address ${quote(egress)} is not an IP address with a port`
    case 'duplicatePublicKey':
      return `${rival((other) => other.publicKey === publicKey)} has the same public key and is migrated first`
    case 'duplicateIngress': {
      const other = rival((each) => each.active && ingressKey(each.ingress) === ingressKey(ingress))
      return `${other} has the same inbound address, ${ingress}, and is migrated first`
    }
    case 'reverts':
      return error === 'NotIpPort'
        ? `its inbound address ${quote(ingress)} is not an IP address with a port, so its call reverts with ${error}`
        : `${rival((other) => other.address === address)} was migrated with its address, so its call reverts with ${error}`
    case 'notReached':
      return 'the migration stops before it'
    case 'addedTooLate':
      return "it was added to V1 after the migration's first call had copied the count"
    case 'skippedEarlier':
      return 'it was passed over, or changed in V1, before this rehearsal began'
  }
}

/** Where V1 has moved on from what V2 copied. The port that an egress loses is no difference. */
export function compareContracts(
  validators: readonly ValidatorReport[],
  { v1 }: Contracts,
): FieldDifference[] {
  return validators.flatMap(({ index, after }) => {
    const entry = v1.validators[index]
    if (!entry || !after) return []
    const outbound = parseSocketAddress(entry.egress)
    const now = { ...entry, egress: outbound ? formatIp(outbound.ip) : entry.egress }
    return (['publicKey', 'address', 'ingress', 'egress', 'active'] as const)
      .filter((field) => now[field] !== after[field])
      .map((field) => ({ index, field, v1: String(entry[field]), v2: String(after[field]) }))
  })
}
