import {
  type Abi,
  type AbiError,
  type AbiEvent,
  type AbiFunction,
  type AbiParameter,
  type AbiParameterToPrimitiveType,
  type ParseAbi,
  parseAbi,
} from 'abitype'
import { bytesToHex, concatBytes, type Hex, hexToBytes, utf8ToBytes } from '../../protocol/bytes.js'
import { NotImplementedError } from '../../protocol/errors.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { rememberingRecent } from '../../protocol/recent.js'
import type { EventData } from '../context.js'
import { Revert } from '../failures.js'
import { type Enums, parameterCodec } from './codec.js'

type NamedArguments<Parameters extends readonly AbiParameter[]> = Parameters extends readonly []
  ? []
  : [
      fields: {
        readonly [Parameter in Parameters[number] as Parameter['name'] &
          string]: AbiParameterToPrimitiveType<Parameter>
      },
    ]

type Builders<Items extends AbiError | AbiEvent, Result> = {
  readonly [Item in Items as Item['name']]: (...fields: NamedArguments<Item['inputs']>) => Result
}

export interface ContractInterface<Items extends Abi = Abi> {
  /** The JSON ABI, as viem takes it. */
  readonly abi: Items
  readonly enums: Enums
  /** `throw errors.Name({ field })` reverts the call. */
  readonly errors: Builders<Extract<Items[number], { type: 'error' }>, Revert>
  /** `context.emit(address, events.Name({ field }))` logs the event. */
  readonly events: Builders<Extract<Items[number], { type: 'event' }>, EventData>
}

type FieldValues = Readonly<Record<string, unknown>>

function canonicalType(parameter: AbiParameter): string {
  if (!('components' in parameter)) return parameter.type
  return `(${parameter.components.map(canonicalType).join(',')})${parameter.type.slice('tuple'.length)}`
}

/** The hash of a signature: an event's first topic, and in its first four bytes a selector. */
export function signatureHash(item: AbiFunction | AbiEvent | AbiError): Hex {
  return keccak256Hex(utf8ToBytes(`${item.name}(${item.inputs.map(canonicalType).join(',')})`))
}

export function selectorOf(item: AbiFunction | AbiError): Hex {
  return signatureHash(item).slice(0, 10) as Hex
}

function valuesOf(parameters: readonly AbiParameter[], fields: FieldValues): unknown[] {
  return parameters.map((parameter) => fields[parameter.name ?? ''])
}

function errorBuilder(item: AbiError): (fields: FieldValues) => Revert {
  const selector = hexToBytes(selectorOf(item))
  const codec = parameterCodec(item.inputs)
  return (fields) =>
    new Revert(item.name, concatBytes(selector, codec.encode(valuesOf(item.inputs, fields))))
}

/** Logs keep their topics for good, so those of a busy account are shared. */
const addressTopic = rememberingRecent(
  (address: Hex): Hex => `0x${address.slice(2).padStart(64, '0')}`,
)

function topicEncoder(parameter: AbiParameter): (fields: FieldValues) => Hex {
  const { type, name = '' } = parameter
  if (type === 'address') return (fields) => addressTopic(fields[name] as Hex)
  if (type === 'string') return (fields) => keccak256Hex(utf8ToBytes(fields[name] as string))
  if (type === 'bytes') return (fields) => keccak256Hex(hexToBytes(fields[name] as Hex))
  if (/tuple|\]/.test(type)) throw new NotImplementedError(`an indexed ${type} is not implemented`)
  const codec = parameterCodec([parameter])
  return (fields) => bytesToHex(codec.encode([fields[name]]))
}

function eventBuilder(item: AbiEvent): (fields: FieldValues) => EventData {
  const signature = signatureHash(item)
  const indexed = item.inputs.filter((input) => input.indexed)
  const topics: ((fields: FieldValues) => Hex)[] = [() => signature, ...indexed.map(topicEncoder)]
  const unindexed = item.inputs.filter((input) => !input.indexed)
  const codec = parameterCodec(unindexed)
  return (fields) => ({
    topics: topics.map((encode) => encode(fields)),
    data: codec.encode(valuesOf(unindexed, fields)),
  })
}

/** Each builder is made on first use, which keeps hundreds of hashes off start-up. */
function lazyBuilders<Item extends AbiError | AbiEvent, Result>(
  items: readonly Item[],
  make: (item: Item) => (fields: FieldValues) => Result,
): unknown {
  return Object.fromEntries(
    items.map((item) => {
      let build: ((fields: FieldValues) => Result) | undefined
      const builder = (fields: FieldValues): Result => {
        build ??= make(item)
        return build(fields)
      }
      return [item.name, builder]
    }),
  )
}

/**
 * Declares functions, events, errors and structs in Solidity's syntax. Values are typed as viem
 * types them. An enum is written `uint8`, and `enums` gives its member count by parameter name.
 */
export function defineInterface<const Signatures extends readonly string[]>(
  signatures: Signatures,
  enums: Enums = {},
): ContractInterface<ParseAbi<Signatures> extends Abi ? ParseAbi<Signatures> : never> {
  const abi: Abi = parseAbi(signatures as readonly string[])
  const errors = abi.filter((item) => item.type === 'error')
  const events = abi.filter((item) => item.type === 'event')
  return {
    abi,
    enums,
    errors: lazyBuilders(errors, errorBuilder),
    events: lazyBuilders(events, eventBuilder),
  } as never
}
