import type { TypedDataDefinition } from 'viem'
import type { Hex } from '../../protocol/bytes.js'
import { type JsonReader, readJson } from '../../protocol/input/reader.js'
import { errorCodes, RpcError } from './errors.js'

/** EIP-712's hash of typed data, given as an object or as its JSON text. */
export async function typedDataHash(reader: JsonReader): Promise<Hex> {
  const data = typeof reader.value === 'string' ? readJson(reader.value, 'typed data') : reader
  data.object(['types', 'primaryType', 'domain', 'message'])
  const domain = data.optional('domain')
  const definition = {
    types: data.field('types').value,
    primaryType: data.field('primaryType').string(),
    // Where the domain's type is left to be inferred, viem passes over a chain id that is text.
    domain: { ...Object(domain?.value), chainId: domain?.optional('chainId')?.quantity() },
    message: data.optional('message')?.value,
  }
  // viem loads with the first use, which keeps it off the command's start.
  const { BaseError, hashTypedData } = await import('viem')
  try {
    return hashTypedData(definition as TypedDataDefinition)
  } catch (cause) {
    const data = cause instanceof BaseError ? cause.shortMessage : String(cause)
    throw new RpcError(errorCodes.invalidParams, 'given typed data is not valid', { data })
  }
}
