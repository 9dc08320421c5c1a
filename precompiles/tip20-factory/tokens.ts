import { pathUsdAddress, tip20FactoryAddress, tip20Prefix } from '../../protocol/addresses.js'
import { type Address, type Hex, hexToBytes, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { initializeToken, type TokenDefinition } from '../tip20/initialize.js'
import { ensureTip20Address } from '../tip20/layout.js'
import { isDeployedToken, isUsdToken, usdCurrency } from '../tip20/quote-token.js'
import { ensureValidLogoUri, writeLogoUri } from '../tip20/settings.js'
import { tip20FactoryInterface } from './abi.js'

const { errors, events } = tip20FactoryInterface

/** The lowest addresses of the TIP-20 range are kept for the protocol's own tokens. */
const reservedAddressCount = 1024n

export function getTokenAddress(creator: Address, salt: Hex): Address {
  const token = deriveAddress(creator, salt)
  if (isReserved(token)) throw errors.AddressReserved()
  return token
}

export function createToken(
  context: CallContext,
  creator: Address,
  definition: TokenDefinition,
  salt: Hex,
  logoUri = '',
): Address {
  ensureValidLogoUri(logoUri)
  const token = deriveAddress(creator, salt)
  ensureVacant(context, token)
  ensureValidQuoteToken(context, definition)
  if (isReserved(token)) throw errors.AddressReserved()
  deploy(context, token, creator, definition, salt)
  if (logoUri !== '') writeLogoUri(context, token, creator, logoUri)
  return token
}

/** For a genesis: no call reaches this. A zero quote token means none, which pathUSD must have. */
export function createReservedToken(
  context: CallContext,
  token: Address,
  definition: TokenDefinition,
): void {
  ensureTip20Address(token)
  ensureVacant(context, token)
  if (definition.quoteToken !== zeroAddress) {
    if (token === pathUsdAddress) throw errors.InvalidQuoteToken()
    ensureValidQuoteToken(context, definition)
  }
  if (!isReserved(token)) throw errors.AddressNotReserved()
  deploy(context, token, definition.admin, definition, zeroHash)
}

/** The prefix and 8 bytes of a hash, which costs no gas. */
function deriveAddress(creator: Address, salt: Hex): Address {
  const hash = keccak256Hex(hexToBytes(`0x${creator.slice(2).padStart(64, '0')}${salt.slice(2)}`))
  return `${tip20Prefix}${hash.slice(2, 18)}`
}

function isReserved(token: Address): boolean {
  return BigInt.asUintN(64, BigInt(token)) < reservedAddressCount
}

function ensureVacant(context: CallContext, token: Address): void {
  if (isDeployedToken(context, token)) throw errors.TokenAlreadyExists({ token })
}

function ensureValidQuoteToken(
  context: CallContext,
  { currency, quoteToken }: TokenDefinition,
): void {
  if (!isDeployedToken(context, quoteToken)) throw errors.InvalidQuoteToken()
  if (currency === usdCurrency && !isUsdToken(context, quoteToken)) throw errors.InvalidQuoteToken()
}

function deploy(
  context: CallContext,
  token: Address,
  creator: Address,
  definition: TokenDefinition,
  salt: Hex,
): void {
  initializeToken(context, token, creator, definition)
  context.emit(tip20FactoryAddress, events.TokenCreated({ ...definition, token, salt }))
}
