import type { Abi, AbiError, AbiEvent, AbiFunction, AbiParameter } from 'abitype'
import { type Address, bytesToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import type { Log } from '../../protocol/log.js'
import { parameterCodec } from '../abi/codec.js'
import { defineInterface, selectorOf, signatureHash } from '../abi/interface.js'
import { dispatchInterface } from '../dispatch.js'
import type { PrecompileRegistry } from '../registry.js'
import { formatArguments } from './format.js'

/** A call, a result, an error or an event, by name. */
export interface Description {
  readonly name: string
  /** By parameter name, or by position where there is none. Typed as viem types them. */
  readonly args: Readonly<Record<string, unknown>>
  /** Such as `InsufficientBalance(available: 5, required: 7, token: 0x…)`. */
  readonly text: string
}

const solidityErrors = defineInterface(['error Error(string reason)', 'error Panic(uint256 code)'])

const panicMeanings = new Map([
  [0x01n, 'failed assertion'],
  [0x11n, 'arithmetic overflow or underflow'],
  [0x12n, 'division by zero'],
  [0x21n, 'invalid enum value'],
  [0x22n, 'malformed bytes in storage'],
  [0x31n, 'pop from an empty array'],
  [0x32n, 'index out of bounds'],
  [0x41n, 'out of memory'],
  [0x51n, 'call to an unset function'],
])

type NamedItem = AbiFunction | AbiError | AbiEvent

/** Decodes by the ABIs of a registry's precompiles. What they do not explain is undefined. */
export class AbiDescriber {
  readonly #registry: PrecompileRegistry
  readonly #everyAbi: Abi
  readonly #indexes = new Map<Abi, Map<Hex, NamedItem[]>>()

  /** `otherAbis` adds the functions, errors and events of ordinary contracts. */
  constructor(registry: PrecompileRegistry, otherAbis: readonly Abi[] = []) {
    this.#registry = registry
    const precompileAbis = registry.all.map(({ abi }) => abi)
    this.#everyAbi = [solidityErrors.abi, dispatchInterface.abi, precompileAbis, otherAbis].flat(2)
  }

  call(to: Address, calldata: Uint8Array): Description | undefined {
    const item = this.#function(to, calldata)
    return item && describe(item.name, item.inputs, decode(item.inputs, calldata, 4))
  }

  /** What a successful call returned. */
  result(to: Address, calldata: Uint8Array, output: Uint8Array): Description | undefined {
    const item = this.#function(to, calldata)
    const result = item && describe(item.name, item.outputs, decode(item.outputs, output, 0))
    return result && { ...result, text: result.text.slice(result.name.length) }
  }

  /** Errors pass from one contract to the next, so `from` only settles the names of parameters. */
  revert(data: Uint8Array, from?: Address): Description | undefined {
    const item = this.#candidates(from, selectorIn(data)).find(({ type }) => type === 'error')
    const error = item && describe(item.name, item.inputs, decode(item.inputs, data, 4))
    const meaning = error?.name === 'Panic' && panicMeanings.get(error.args.code as bigint)
    return error && meaning ? { ...error, text: `${error.text}: ${meaning}` } : error
  }

  log(log: Log): Description | undefined {
    for (const item of this.#candidates(log.address, log.topics[0])) {
      const event = item.type === 'event' && describe(item.name, item.inputs, decodeLog(item, log))
      if (event) return event
    }
    return undefined
  }

  #function(to: Address, calldata: Uint8Array): AbiFunction | undefined {
    const abi = this.#registry.at(to)?.abi ?? this.#everyAbi
    return this.#lookUp(abi, selectorIn(calldata)).find((item) => item.type === 'function')
  }

  #candidates(address: Address | undefined, key: Hex | undefined): NamedItem[] {
    const own = address && this.#registry.at(address)?.abi
    return [...(own ? this.#lookUp(own, key) : []), ...this.#lookUp(this.#everyAbi, key)]
  }

  #lookUp(abi: Abi, key: Hex | undefined): NamedItem[] {
    const index = this.#indexes.get(abi) ?? indexOf(abi)
    this.#indexes.set(abi, index)
    return (key && index.get(key)) ?? []
  }
}

function indexOf(abi: Abi): Map<Hex, NamedItem[]> {
  const index = new Map<Hex, NamedItem[]>()
  for (const item of abi) {
    if (item.type !== 'function' && item.type !== 'error' && item.type !== 'event') continue
    const key = item.type === 'event' ? signatureHash(item) : selectorOf(item)
    index.set(key, [...(index.get(key) ?? []), item])
  }
  return index
}

function selectorIn(data: Uint8Array): Hex | undefined {
  return data.length < 4 ? undefined : bytesToHex(data, 0, 4)
}

function decode(
  parameters: readonly AbiParameter[],
  data: Uint8Array,
  start: number,
): unknown[] | undefined {
  try {
    return parameterCodec(parameters).decode(data, start).values
  } catch (error) {
    if (error instanceof DecodingError) return undefined
    throw error
  }
}

function decodeLog({ inputs }: AbiEvent, log: Log): unknown[] | undefined {
  const unindexed = inputs.filter((input) => !input.indexed)
  const topics = log.topics.slice(1)
  const values = decode(unindexed, log.data, 0)
  if (!values || topics.length !== inputs.length - unindexed.length) return undefined
  return inputs.map((input) => {
    if (!input.indexed) return values.shift()
    const topic = topics.shift() as Hex
    const isHashed = /^(string|bytes)$|tuple|\]/.test(input.type)
    return isHashed ? topic : decode([input], hexToBytes(topic), 0)?.[0]
  })
}

function describe(
  name: string,
  parameters: readonly AbiParameter[],
  values: readonly unknown[] | undefined,
): Description | undefined {
  if (!values) return undefined
  const args = parameters.map((parameter, index) => [parameter.name || index, values[index]])
  return { name, args: Object.fromEntries(args), text: name + formatArguments(parameters, values) }
}
