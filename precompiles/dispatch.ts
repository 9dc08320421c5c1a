import type { Abi, AbiFunction, AbiParameter, AbiParametersToPrimitiveTypes } from 'abitype'
import {
  type Address,
  bytesToHex,
  concatBytes,
  emptyBytes,
  type Hex,
  hexToBytes,
} from '../protocol/bytes.js'
import { DecodingError, InputError } from '../protocol/errors.js'
import { wordCount } from '../protocol/math.js'
import type { Rules } from '../protocol/rules.js'
import { type Enums, type ParameterCodec, parameterCodec } from './abi/codec.js'
import { type ContractInterface, defineInterface, selectorOf } from './abi/interface.js'
import type { CallContext } from './context.js'
import { Halt, Revert } from './failures.js'
import type { Layout } from './storage/layout.js'

/** The errors that any precompile can give before its own code runs. */
export const dispatchInterface = defineInterface([
  'error UnknownFunctionSelector(bytes4 selector)',
  'error StaticCallNotAllowed()',
  'error DelegateCallNotAllowed()',
])

type Returned<Outputs extends readonly AbiParameter[]> = Outputs extends readonly []
  ? unknown
  : Outputs extends readonly [AbiParameter]
    ? AbiParametersToPrimitiveTypes<Outputs>[0]
    : Readonly<AbiParametersToPrimitiveTypes<Outputs>>

type Body<Item extends AbiFunction> = (
  context: CallContext,
  ...args: AbiParametersToPrimitiveTypes<Item['inputs']> extends infer Arguments extends
    readonly unknown[]
    ? Arguments
    : never
) => Returned<Item['outputs']>

interface Gates {
  /** While this is false the selector is answered as unknown. */
  readonly when?: (rules: Rules) => boolean
  /** Runs once the arguments are decoded, even before a static frame is refused. */
  readonly precheck?: (context: CallContext) => void
}

type Gated<Run> = Run | (Gates & { readonly run: Run })

type Bodies<Items extends Abi> = {
  readonly [Item in Extract<Items[number], { type: 'function' }> as Item['name']]: Gated<Body<Item>>
}

type UntypedBody = (context: CallContext, ...args: unknown[]) => unknown

interface Method extends Gates {
  readonly item: AbiFunction
  readonly enums: Enums
  readonly when: (rules: Rules) => boolean
  readonly run: UntypedBody
}

export interface Implementation {
  readonly abi: Abi
  readonly methods: readonly Method[]
}

const always = (): boolean => true

/** Gives every function of an interface its body. Overloads go into separate interfaces. */
export function implement<Items extends Abi>(
  { abi, enums }: ContractInterface<Items>,
  bodies: NoInfer<Bodies<Items>>,
): Implementation {
  const byName = bodies as unknown as Readonly<Record<string, Gated<UntypedBody> | undefined>>
  const functions = (abi as Abi).filter((item) => item.type === 'function')
  const methods = functions.map((item): Method => {
    const body = byName[item.name]
    if (!body) throw new InputError(`the function ${item.name} has no body`)
    if (functions.some((other) => other !== item && other.name === item.name)) {
      throw new InputError(`${item.name} is overloaded: declare each form in its own interface`)
    }
    return { item, enums, when: always, ...(typeof body === 'function' ? { run: body } : body) }
  })
  return { abi, methods }
}

export interface PrecompileDefinition {
  readonly name: string
  readonly address: Address
  readonly layout?: Layout
  /** While this is false the address is an ordinary account. */
  readonly when?: (rules: Rules) => boolean
  /** Runs once the input is paid for. It may throw, or return the output in place of a method. */
  readonly before?: (context: CallContext, input: Uint8Array) => Uint8Array | undefined
  readonly implementations: readonly Implementation[]
}

export interface Precompile {
  readonly name: string
  readonly address: Address
  readonly layout: Layout | undefined
  readonly abi: Abi
  readonly methods: readonly Method[]
  isActive(rules: Rules): boolean
  /** Returns the output, or throws a `Revert` or a `Halt`. */
  call(context: CallContext, input: Uint8Array): Uint8Array
}

interface Route extends Method {
  codecs?: { readonly inputs: ParameterCodec; readonly outputs: ParameterCodec }
}

export function definePrecompile(definition: PrecompileDefinition): Precompile {
  const { name, layout, when = always, before, implementations } = definition
  if (!/^0x[0-9a-f]{40}$/i.test(definition.address)) {
    throw new InputError(`the address of ${name} must be 20 bytes of hex: ${definition.address}`)
  }
  const methods = implementations.flatMap((implementation) => implementation.methods)
  let routes: Map<Hex, Route> | undefined
  return {
    name,
    address: definition.address.toLowerCase() as Address,
    layout,
    abi: implementations.flatMap((implementation) => implementation.abi),
    methods,
    isActive: when,
    call(context, input) {
      context.charge(context.rules.inputWordGas * wordCount(input.length), 'calldata')
      routes ??= new Map(methods.map((method) => [selectorOf(method.item), { ...method }]))
      return before?.(context, input) ?? dispatch(routes, context, input)
    },
  }
}

function dispatch(routes: Map<Hex, Route>, context: CallContext, input: Uint8Array): Uint8Array {
  const { rules } = context
  if (input.length < 4) {
    throw rules.revertsShortCalldata ? malformedCalldata() : new Halt('MissingSelector')
  }
  const selector = bytesToHex(input, 0, 4)
  const route = routes.get(selector)
  if (!route?.when(rules)) throw dispatchInterface.errors.UnknownFunctionSelector({ selector })

  const { inputs, outputs, stateMutability } = route.item
  route.codecs ??= { inputs: parameterCodec(inputs, route.enums), outputs: parameterCodec(outputs) }
  const args = decodeArguments(route.codecs.inputs, rules, input)

  route.precheck?.(context)
  if (context.isStatic && stateMutability !== 'view' && stateMutability !== 'pure') {
    if (rules.haltsStaticWrites) throw new Halt('StaticStateChange')
    throw dispatchInterface.errors.StaticCallNotAllowed()
  }
  const result = route.run(context, ...args)
  if (outputs.length === 0) return emptyBytes
  return route.codecs.outputs.encode(outputs.length === 1 ? [result] : (result as unknown[]))
}

function decodeArguments(codec: ParameterCodec, rules: Rules, input: Uint8Array): unknown[] {
  try {
    const { values, isCanonical, hasTrailingBytes } = codec.decode(input, 4)
    const isRefused =
      (rules.decodesCalldataStrictly && !isCanonical) ||
      (rules.refusesTrailingCalldata && hasTrailingBytes)
    if (!isRefused) return values
  } catch (error) {
    if (!(error instanceof DecodingError)) throw error
  }
  throw malformedCalldata()
}

function malformedCalldata(): Revert {
  return new Revert('MalformedCalldata', emptyBytes)
}

/** The calldata for one of a precompile's functions. */
export function encodeCall(
  precompile: Precompile,
  name: string,
  args: readonly unknown[],
): Uint8Array {
  const item = precompile.methods.find(
    (method) => method.item.name === name && method.item.inputs.length === args.length,
  )?.item
  if (!item) throw new InputError(`${precompile.name} has no ${name} with ${args.length} arguments`)
  return concatBytes(hexToBytes(selectorOf(item)), parameterCodec(item.inputs).encode(args))
}
