import { seededValidator } from '../../../chain/epochs/validators.js'

/** A list of well-formed V1 entries, with changes by index. */
export function validatorList(size: number, changes: Record<number, object> = {}): any[] {
  return Array.from({ length: size }, (_, index) => {
    const { publicKey, address, ingress } = seededValidator('listed', index)
    const entry = { publicKey, address, inboundAddress: ingress, outboundAddress: ingress }
    return { ...entry, active: true, ...changes[index] }
  })
}
