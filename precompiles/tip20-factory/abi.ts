import { defineInterface } from '../abi/interface.js'

export const tip20FactoryInterface = defineInterface([
  'function createToken(string name, string symbol, string currency, address quoteToken, address admin, bytes32 salt) returns (address)',
  'function isTIP20(address token) view returns (bool)',
  'function getTokenAddress(address sender, bytes32 salt) pure returns (address)',
  'event TokenCreated(address indexed token, string name, string symbol, string currency, address quoteToken, address admin, bytes32 salt)',
  'error AddressReserved()',
  'error AddressNotReserved()',
  'error InvalidQuoteToken()',
  'error TokenAlreadyExists(address token)',
])

export const tip20FactoryLogoInterface = defineInterface([
  'function createToken(string name, string symbol, string currency, address quoteToken, address admin, bytes32 salt, string logoURI) returns (address)',
])
