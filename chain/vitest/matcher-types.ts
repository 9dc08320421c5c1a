import type { Abi, AbiParameter, AbiParameterToPrimitiveType } from 'abitype'
import type { Address } from '../../protocol/bytes.js'
import type { Simulator } from '../simulator.js'
import type { TempoAbiItem } from './tempo-abi.js'

type Items<Extra extends Abi, Type> = Extract<
  TempoAbiItem | Extra[number],
  { type: Type; name: string; inputs: readonly AbiParameter[] }
>

/** Any of an error's or an event's arguments, by name. */
type SomeArguments<Item, Name> = Item extends {
  name: infer ItemName
  inputs: infer Inputs extends readonly AbiParameter[]
}
  ? Name extends ItemName
    ? string extends ItemName
      ? Readonly<Record<string, unknown>>
      : {
          readonly [Input in Inputs[number] as Input['name'] &
            string]?: AbiParameterToPrimitiveType<Input>
        }
    : never
  : never

export interface RevertOptions<Extra extends Abi = Abi> {
  /** Adds the errors of an ordinary contract to those of Tempo's precompiles. */
  readonly abi?: Extra | undefined
  /** The chain that a receipt is from, unless it is that of the `test` fixture. */
  readonly sim?: Simulator | undefined
}

export interface EventOptions<Extra extends Abi = Abi> {
  /** Adds the events of an ordinary contract to those of Tempo's precompiles. */
  readonly abi?: Extra | undefined
  /** Only events of this contract count. */
  readonly address?: Address | undefined
  /** Exactly so many must match. At least one by default. */
  readonly count?: number | undefined
}

export interface TempoMatchers {
  /** For a promise of a viem action, a function that gives one, an error, a receipt or a hash. */
  toRevertWith<
    const Extra extends Abi = [],
    const Name extends Items<Extra, 'error'>['name'] = Items<Extra, 'error'>['name'],
  >(
    name: Name,
    args?: NoInfer<SomeArguments<Items<Extra, 'error'>, Name>>,
    options?: RevertOptions<Extra>,
  ): Promise<void>
  /** For a receipt, the result of one of Tempo's `*Sync` actions, or a list of logs. */
  toEmit<
    const Extra extends Abi = [],
    const Name extends Items<Extra, 'event'>['name'] = Items<Extra, 'event'>['name'],
  >(
    name: Name,
    args?: NoInfer<SomeArguments<Items<Extra, 'event'>, Name>>,
    options?: EventOptions<Extra>,
  ): void
}

declare module 'vitest' {
  interface Assertion<T> extends TempoMatchers {}
}
