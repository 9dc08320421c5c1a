import { Common, type CustomCrypto, Mainnet } from '@ethereumjs/common'
import { EVM, EVMMockBlockchain, type EVMOpts, getOpcodesForHF, NobleBN254 } from '@ethereumjs/evm'
import { concatBytes, emptyBytes } from '../../protocol/bytes.js'
import type { EvmVersion } from '../../protocol/evm-rules.js'
import { keccak256 } from '../../protocol/hash.js'
import { secp256k1Backend } from '../../protocol/signature/secp256k1-backend.js'
import { callOpcodes } from './call-opcodes.js'
import { contextOpcodes } from './context-opcodes.js'
import { jumpOpcodes } from './jump-opcodes.js'
import { verifyKzgProof } from './kzg.js'
import { memoryOpcodes } from './memory-opcodes.js'
import type { Frame, RunState } from './run-state.js'
import { stateOpcodes } from './state-opcodes.js'

// @ethereumjs/evm gives a frame its stack, memory and arithmetic, and has the built-in precompiles.
// Every opcode that looks beyond the frame is ours, so it holds no state and all chains share it.

interface Instruction {
  readonly baseGas: bigint
  /** The whole price, for a stock opcode whose price depends on its operands. */
  readonly price:
    | ((state: RunState, base: bigint, common: Common) => Promise<bigint> | bigint)
    | undefined
  /** Undefined for a byte that is no opcode. */
  readonly run: ((state: RunState, common: Common) => unknown) | undefined
}

export interface StockEvm {
  readonly evm: EVM
  /** By opcode. */
  readonly instructions: readonly Instruction[]
}

const customCrypto: CustomCrypto = {
  keccak256,
  ecrecover: (hash, v, r, s) =>
    secp256k1Backend()
      .recover(concatBytes(r, s), Number(v - 27n), hash)
      .subarray(1),
  kzg: { verifyProof: verifyKzgProof } as CustomCrypto['kzg'],
}

const stockEvms = new Map<EvmVersion, StockEvm>()

export function stockEvmFor(version: EvmVersion): StockEvm {
  let stock = stockEvms.get(version)
  if (!stock) {
    const evm = createEvm(version)
    stock = { evm, instructions: instructionsOf(evm.common) }
    stockEvms.set(version, stock)
  }
  return stock
}

function createEvm(version: EvmVersion): EVM {
  const evm = new EVM({
    common: new Common({ chain: Mainnet, hardfork: version, customCrypto }),
    stateManager: { getAccount: () => undefined } as unknown as EVMOpts['stateManager'],
    blockchain: new EVMMockBlockchain(),
    bn254: new NobleBN254(),
  })
  // Every PUSH searches a list of EIPs twice, and this fork never changes.
  const { common } = evm
  common.isActivatedEIP = remembered(common.isActivatedEIP.bind(common))
  common.param = remembered(common.param.bind(common))
  return evm
}

function remembered<Key, Value>(lookUp: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>()
  return (key) => {
    let value = known.get(key)
    if (value === undefined) {
      value = lookUp(key)
      known.set(key, value)
    }
    return value
  }
}

function instructionsOf(common: Common): Instruction[] {
  const ours = [
    ...contextOpcodes,
    ...jumpOpcodes,
    ...memoryOpcodes,
    ...stateOpcodes,
    ...callOpcodes,
  ]
  return getOpcodesForHF(common, ours).opcodeMap.map(({ opcodeInfo, gasHandler, opHandler }) => ({
    baseGas: opcodeInfo.feeBigInt,
    price: opcodeInfo.dynamicGas ? gasHandler : undefined,
    run: opcodeInfo.isInvalid ? undefined : opHandler,
  }))
}

/** The package does not export the class of a frame, so an empty run fetches it. */
const { runState: sample } = await stockEvmFor('osaka').evm.runCode({ code: emptyBytes })
const StockInterpreter = sample?.interpreter.constructor as new (
  evm: EVM,
  stateManager: undefined,
  blockchain: undefined,
  environment: Frame,
  gas: bigint,
) => { readonly _runState: RunState }

/** An empty stack and memory, without the message, block and account that `runCode` builds. */
export function openRunState(evm: EVM, frame: Frame): RunState {
  const state = new StockInterpreter(evm, undefined, undefined, frame, frame.message.gas)._runState
  state.code = frame.code
  return state
}
