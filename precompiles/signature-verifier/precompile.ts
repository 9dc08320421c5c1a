import { signatureVerifierAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { signatureVerifierInterface } from './abi.js'
import { recover, verifyKeychain, verifyKeychainAdmin } from './verification.js'

/** A `verify` call with the longest WebAuthn signature: selector, four words, 2,049 bytes padded. */
const maxCalldataLength = 4 + 4 * 32 + 2_080

export const signatureVerifier = definePrecompile({
  name: 'SignatureVerifier',
  address: signatureVerifierAddress,
  when: (rules) => rules.hasSignatureVerifier,
  before(_context, input) {
    if (input.length > maxCalldataLength) throw signatureVerifierInterface.errors.InvalidFormat()
    return undefined
  },
  implementations: [
    implement(signatureVerifierInterface, {
      recover,
      verify: (context, signer, hash, signature) => recover(context, hash, signature) === signer,
      verifyKeychain: { when: (rules) => rules.verifiesKeychainSignatures, run: verifyKeychain },
      verifyKeychainAdmin: {
        when: (rules) => rules.verifiesKeychainSignatures,
        run: verifyKeychainAdmin,
      },
    }),
  ],
})
