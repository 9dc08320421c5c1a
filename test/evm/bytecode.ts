import { bigIntToBytes, concatBytes, type Hex, hexToBytes } from '../../protocol/bytes.js'

const opcodes = {
  STOP: 0x00,
  ADD: 0x01,
  MUL: 0x02,
  SUB: 0x03,
  MOD: 0x06,
  MULMOD: 0x09,
  ISZERO: 0x15,
  XOR: 0x18,
  CLZ: 0x1e,
  KECCAK256: 0x20,
  ADDRESS: 0x30,
  BALANCE: 0x31,
  ORIGIN: 0x32,
  CALLDATALOAD: 0x35,
  CALLDATASIZE: 0x36,
  CALLDATACOPY: 0x37,
  CODECOPY: 0x39,
  GASPRICE: 0x3a,
  EXTCODESIZE: 0x3b,
  EXTCODECOPY: 0x3c,
  RETURNDATASIZE: 0x3d,
  RETURNDATACOPY: 0x3e,
  EXTCODEHASH: 0x3f,
  BLOCKHASH: 0x40,
  TIMESTAMP: 0x42,
  NUMBER: 0x43,
  BLOBHASH: 0x49,
  BLOBBASEFEE: 0x4a,
  MILLISTIMESTAMP: 0x4f,
  POP: 0x50,
  MLOAD: 0x51,
  MSTORE: 0x52,
  SLOAD: 0x54,
  SSTORE: 0x55,
  JUMP: 0x56,
  JUMPI: 0x57,
  PC: 0x58,
  MSIZE: 0x59,
  GAS: 0x5a,
  JUMPDEST: 0x5b,
  TLOAD: 0x5c,
  TSTORE: 0x5d,
  MCOPY: 0x5e,
  DUP1: 0x80,
  DUP3: 0x82,
  LOG0: 0xa0,
  LOG1: 0xa1,
  CREATE: 0xf0,
  CALL: 0xf1,
  CALLCODE: 0xf2,
  RETURN: 0xf3,
  DELEGATECALL: 0xf4,
  CREATE2: 0xf5,
  STATICCALL: 0xfa,
  REVERT: 0xfd,
  INVALID: 0xfe,
  SELFDESTRUCT: 0xff,
}

type Opcode = keyof typeof opcodes

/** Opcodes by name. A number is pushed, with the shortest PUSH that holds it. */
export function assemble(source: string): Uint8Array {
  const parts = source.match(/\S+/g)?.map((word) => {
    if (word in opcodes) return op(word as Opcode)
    const value = bigIntToBytes(BigInt(word))
    return concatBytes(Uint8Array.of(0x5f + value.length), value)
  })
  return concatBytes(...(parts ?? []))
}

/** Code, or a value to push. */
export type Operand = Uint8Array | number | bigint | `0x${string}`

export function push(value: Operand): Uint8Array {
  if (value instanceof Uint8Array) return value
  const digits = BigInt(value).toString(16)
  const bytes = hexToBytes(`0x${digits.length % 2 ? '0' : ''}${digits}`)
  return concatBytes(Uint8Array.of(0x5f + bytes.length), bytes)
}

/** An instruction, with its operands in the order in which it pops them. */
export function op(name: Opcode, ...operands: Operand[]): Uint8Array {
  return concatBytes(...operands.toReversed().map(push), Uint8Array.of(opcodes[name]))
}

/** Code that runs `body` as many times as `count` says. It must stand at the start. */
export function repeat(count: number, body: Uint8Array): Uint8Array {
  const start = push(count)
  const countDown = concatBytes(push(2n ** 256n - 1n), op('ADD'), op('DUP1'))
  return concatBytes(start, op('JUMPDEST'), body, countDown, op('JUMPI', start.length))
}

/** For a runtime of 1 to 255 bytes, which makes the part before it 9 bytes long. */
export function initCode(runtime: Uint8Array): Uint8Array {
  return concatBytes(assemble(`${runtime.length} DUP1 9 0 CODECOPY 0 RETURN`), runtime)
}

export const callKinds = ['CALL', 'STATICCALL', 'DELEGATECALL', 'CALLCODE'] as const

/**
 * Passes on what `forwardedInput` describes. It stores whether the call succeeded, logs the gas
 * that is left, and returns the success flag followed by the callee's output.
 */
export function forwarder(kind: (typeof callKinds)[number]): Uint8Array {
  const value = kind === 'CALL' || kind === 'CALLCODE' ? '0' : ''
  return assemble(`
    64 CALLDATASIZE SUB  DUP1 64 0 CALLDATACOPY
    0 0 DUP3 0 ${value} 0 CALLDATALOAD 32 CALLDATALOAD ${kind}
    DUP1 0 SSTORE  0 MSTORE  RETURNDATASIZE 0 32 RETURNDATACOPY
    GAS 0 0 LOG1
    RETURNDATASIZE 32 ADD 0 RETURN`)
}

export function forwardedInput(target: Hex, data: Uint8Array, gas = 2n ** 32n): Uint8Array {
  return concatBytes(new Uint8Array(12), hexToBytes(target), bigIntToBytes(gas, 32), data)
}

/** Returns the word that `source` leaves on top of the stack. */
export function returning(source: string): Uint8Array {
  return assemble(`${source} 0 MSTORE 32 0 RETURN`)
}
