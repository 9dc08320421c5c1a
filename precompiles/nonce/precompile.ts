import { nonceManagerAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { nonceInterface } from './abi.js'
import { nonceLayout } from './layout.js'
import { getNonce } from './nonces.js'

export const nonceManager = definePrecompile({
  name: 'NonceManager',
  address: nonceManagerAddress,
  layout: nonceLayout,
  implementations: [implement(nonceInterface, { getNonce })],
})
