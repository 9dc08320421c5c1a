import { bytesToHex, type Hex } from '../../protocol/bytes.js'
import { NotImplementedError } from '../../protocol/errors.js'
import { selectorOf } from '../abi/interface.js'
import type { CallContext } from '../context.js'
import { portalAddress } from '../zone-factory/portal.js'
import { zoneVerifierInterface } from './abi.js'

const nitroConfig = '0x01'
const noProofConfig = '0x02'

const maxAttestationBytes = 24_576
/** The selector, 17 head words, a one-byte config with its length, and the longest proof. */
const maxCallBytes = 4 + 17 * 32 + 2 * 32 + 32 + maxAttestationBytes

/** Such a call is answered with false before it is decoded. */
export function isOversizedVerifyCall(input: Uint8Array): boolean {
  const [verify] = zoneVerifierInterface.abi
  return input.length > maxCallBytes && bytesToHex(input, 0, 4) === selectorOf(verify)
}

/** The batch's other fields matter only to the attestation, so they are not taken. */
export function verifyBatch(
  context: CallContext,
  zoneId: number,
  verifierConfig: Hex,
  proof: Hex,
): boolean {
  if (context.sender !== portalAddress(zoneId)) return false
  if (proof === '0x') return verifierConfig === noProofConfig
  if (verifierConfig !== nitroConfig) return false
  throw new NotImplementedError(
    `the zone verifier's check of an AWS Nitro attestation is not implemented (zone ${zoneId})`,
  )
}
