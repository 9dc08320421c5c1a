import type { Abi, AbiError, AbiEvent } from 'abitype'
import type { ExpectStatic } from 'vitest'
import { defineInterface } from '../../precompiles/abi/interface.js'
import { AbiDescriber, type Description } from '../../precompiles/describe/abi-describer.js'
import { dispatchInterface } from '../../precompiles/dispatch.js'
import { PrecompileRegistry } from '../../precompiles/registry.js'
import { InputError } from '../../protocol/errors.js'
import { nearMiss } from '../../protocol/input/spelling.js'

export type MatcherContext = ThisParameterType<Parameters<ExpectStatic['extend']>[0][string]>
export type Arguments = Readonly<Record<string, unknown>>

export interface Verdict {
  readonly pass: boolean
  message(): string
}

export const solidityErrors = defineInterface([
  'error Error(string reason)',
  'error Panic(uint256 code)',
])

const registry = new PrecompileRegistry()
const tempoAbi = [solidityErrors, dispatchInterface, ...registry.all].flatMap(({ abi }): Abi => abi)
const tempoDescriber = new AbiDescriber(registry)

/** An error or an event that a test asks for. */
export class Expectation {
  readonly describer: AbiDescriber
  readonly text: string
  readonly #context: MatcherContext
  readonly #name: string
  readonly #args: Arguments

  /** Refuses a name that no ABI has, with which `.not` would always pass. */
  constructor(
    context: MatcherContext,
    wanted: { type: 'error' | 'event'; name: string; args: Arguments; abi: Abi | undefined },
  ) {
    const { type, name, args, abi } = wanted
    this.describer = abi ? new AbiDescriber(registry, [abi]) : tempoDescriber
    const items = [...tempoAbi, ...(abi ?? [])].filter(
      (item): item is AbiError | AbiEvent => item.type === type,
    )
    const names = items.map((item) => item.name)
    if (!names.includes(name)) {
      const meant = nearMiss(name, names)
      const hint = meant ? `did you mean ${meant}?` : "give its contract's ABI as the option abi"
      throw new InputError(`no ${type} is named ${name}: ${hint}`)
    }
    const parameters = items
      .filter((item) => item.name === name)
      .flatMap(({ inputs }) => inputs.map((input, index) => input.name || String(index)))
    const stray = Object.keys(args).find((key) => !parameters.includes(key))
    if (stray) {
      const known = [...new Set(parameters)].join(', ') || 'none'
      throw new InputError(`${name} has no argument ${stray}: it has ${known}`)
    }
    const shown = Object.entries(args).map(([key, value]) => `${key}: ${show(context, value)}`)
    this.text = shown.length > 0 ? `${name}(${shown.join(', ')})` : name
    this.#context = context
    this.#name = name
    this.#args = args
  }

  isMetBy(actual: Description | undefined): boolean {
    if (actual?.name !== this.#name) return false
    return Object.entries(this.#args).every(([key, value]) =>
      this.#context.equals(actual.args[key], value, [sameHex]),
    )
  }
}

function show({ utils }: MatcherContext, value: unknown): string {
  return typeof value === 'string' && isHex(value) ? value : utils.stringify(value)
}

/** Addresses are equal in any letter case. */
function sameHex(left: unknown, right: unknown): boolean | undefined {
  return isHex(left) && isHex(right) ? left.toLowerCase() === right.toLowerCase() : undefined
}

export function isHex(value: unknown): value is `0x${string}` {
  return typeof value === 'string' && /^0x[0-9a-f]*$/i.test(value)
}

/** A member of a value that may be anything. */
export function memberOf(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined
}
