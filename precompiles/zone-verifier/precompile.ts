import { zoneVerifierAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { zoneVerifierInterface } from './abi.js'
import { isOversizedVerifyCall, verifyBatch } from './verification.js'

export const zoneVerifier = definePrecompile({
  name: 'ZoneVerifier',
  address: zoneVerifierAddress,
  when: (rules) => rules.hasZoneVerifier,
  // A word of zeros is the encoding of false.
  before: (_context, input) => (isOversizedVerifyCall(input) ? new Uint8Array(32) : undefined),
  implementations: [
    implement(zoneVerifierInterface, {
      verify(context, zoneId, ...batch) {
        const { 9: verifierConfig, 10: proof } = batch
        return verifyBatch(context, zoneId, verifierConfig, proof)
      },
    }),
  ],
})
