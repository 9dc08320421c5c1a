import { concatBytes, hexToBytes } from '../../../protocol/bytes.js'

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
  BALANCE: 0x31,
  CALLDATALOAD: 0x35,
  CALLDATASIZE: 0x36,
  CALLDATACOPY: 0x37,
  GASPRICE: 0x3a,
  EXTCODESIZE: 0x3b,
  EXTCODECOPY: 0x3c,
  RETURNDATASIZE: 0x3d,
  EXTCODEHASH: 0x3f,
  BLOCKHASH: 0x40,
  TIMESTAMP: 0x42,
  NUMBER: 0x43,
  BLOBHASH: 0x49,
  BLOBBASEFEE: 0x4a,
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
  LOG1: 0xa1,
  CREATE: 0xf0,
  CALL: 0xf1,
  CALLCODE: 0xf2,
  RETURN: 0xf3,
  DELEGATECALL: 0xf4,
  CREATE2: 0xf5,
  STATICCALL: 0xfa,
  REVERT: 0xfd,
  SELFDESTRUCT: 0xff,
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
export function op(name: keyof typeof opcodes, ...operands: Operand[]): Uint8Array {
  return concatBytes(...operands.toReversed().map(push), Uint8Array.of(opcodes[name]))
}

/** Code that runs `body` as many times as `count` says. It must stand at the start. */
export function repeat(count: number, body: Uint8Array): Uint8Array {
  const start = push(count)
  const countDown = concatBytes(push(2n ** 256n - 1n), op('ADD'), op('DUP1'))
  return concatBytes(start, op('JUMPDEST'), body, countDown, op('JUMPI', start.length))
}
