import { tip20FactoryAddress } from '../../protocol/addresses.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { definePrecompile, implement } from '../dispatch.js'
import { isDeployedToken } from '../tip20/quote-token.js'
import { tip20FactoryInterface, tip20FactoryLogoInterface } from './abi.js'
import { createToken, getTokenAddress } from './tokens.js'

function createTokenAsSender(
  context: CallContext,
  name: string,
  symbol: string,
  currency: string,
  quoteToken: Address,
  admin: Address,
  salt: Hex,
  logoUri?: string,
): Address {
  const definition = { name, symbol, currency, quoteToken, admin }
  return createToken(context, context.sender, definition, salt, logoUri)
}

export const tip20Factory = definePrecompile({
  name: 'TIP20Factory',
  address: tip20FactoryAddress,
  implementations: [
    implement(tip20FactoryInterface, {
      createToken: createTokenAsSender,
      isTIP20: isDeployedToken,
      getTokenAddress: (_context, creator, salt) => getTokenAddress(creator, salt),
    }),
    implement(tip20FactoryLogoInterface, {
      createToken: { when: (rules) => rules.hasLogoUri, run: createTokenAsSender },
    }),
  ],
})
