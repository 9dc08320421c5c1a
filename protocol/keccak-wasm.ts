import { encodeVarint } from './varint.js'

// Keccak-256 (FIPS 202, with the padding from before the standard) as a WebAssembly function that
// is assembled on load. A payment takes some twenty short hashes, and at that length the streaming
// interface of a hashing library costs more than the permutation does.

const laneCount = 25
const roundCount = 24
/** Bytes absorbed by one permutation. */
const rate = 136
const pageSize = 65_536

/** The memory holds the state, then the round constants, then the input. */
const constantsOffset = 8 * laneCount
const inputOffset = constantsOffset + 8 * roundCount
const inputCapacity = rate * Math.floor((pageSize - inputOffset) / rate)

type Code = readonly number[]

const [i32, i64] = [0x7f, 0x7e]
const op = {
  loop: [0x03, 0x40],
  repeatIfAndEnd: [0x0d, 0, 0x0b],
  i32LessThan: [0x49],
  i32Add: [0x6a],
  and: [0x83],
  xor: [0x85],
  rotateLeft: [0x89],
  allOnes: [0x42, 0x7f],
}
const join = (...parts: readonly Code[]): Code => ([] as Code).concat(...parts)
const unsigned = (value: number): Code => [...encodeVarint(value)]
const get = (local: number): Code => [0x20, local]
const set = (local: number): Code => [0x21, local]
/** Constants are signed LEB128. Two bytes hold every one that occurs here. */
const constant = (opcode: number, value: number): Code => [
  opcode,
  0x80 | (value & 0x7f),
  value >> 7,
]
const i32Constant = (value: number): Code => constant(0x41, value)
const load = (base: Code, offset: number): Code => join(base, [0x29, 3], unsigned(offset))
const xor = (...values: readonly Code[]): Code =>
  join(...values, ...values.slice(1).map(() => op.xor))
const rotated = (value: Code, bits: number): Code =>
  join(value, constant(0x42, bits), op.rotateLeft)
const each = (count: number, step: (index: number) => Code): Code =>
  join(...Array.from({ length: count }, (_, index) => step(index)))

/** The locals: the parameter, two counters in bytes, and then lanes of 64 bits. */
const [inputLength, inputPosition, roundPosition] = [0, 1, 2]
const lane = (x: number, y = 0): number => 3 + x + 5 * y
const moved = (x: number, y: number): number => lane(x % 5, y) + laneCount
const parity = (x: number): number => lane(x % 5) + 2 * laneCount
const effect = (x: number): number => parity(x) + 5
const laneLocalCount = 2 * laneCount + 10

function countedLoop(counter: number, step: number, limit: Code, body: Code): Code {
  const advance = join(get(counter), i32Constant(step), op.i32Add, set(counter))
  const start = join(i32Constant(0), set(counter), op.loop)
  return join(start, body, advance, get(counter), limit, op.i32LessThan, op.repeatIfAndEnd)
}

/** The offsets of ρ, by the local of their lane. */
function rotationOffsets(): Map<number, number> {
  const offsets = new Map<number, number>()
  for (let step = 0, x = 1, y = 0; step < laneCount - 1; step++) {
    offsets.set(lane(x, y), (((step + 1) * (step + 2)) / 2) % 64)
    ;[x, y] = [y, (2 * x + 3 * y) % 5]
  }
  return offsets
}

function round(): Code {
  const offsets = rotationOffsets()
  const column = (x: number): Code[] => [0, 1, 2, 3, 4].map((y) => get(lane(x, y)))
  const theta = join(
    each(5, (x) => join(xor(...column(x)), set(parity(x)))),
    each(5, (x) => join(xor(get(parity(x + 4)), rotated(get(parity(x + 1)), 1)), set(effect(x)))),
  )
  // Row by row, so that few values are live at once. π takes lane (x + 3y, x) to (x, y).
  const rhoPi = (x: number, y: number): Code => {
    const from = (x + 3 * y) % 5
    const source = xor(get(lane(from, x)), get(effect(from)))
    return join(rotated(source, offsets.get(lane(from, x)) ?? 0), set(moved(x, y)))
  }
  const chi = (x: number, y: number): Code => {
    const masked = join(xor(get(moved(x + 1, y)), op.allOnes), get(moved(x + 2, y)), op.and)
    return xor(get(moved(x, y)), masked)
  }
  const row = (y: number): Code =>
    join(
      each(5, (x) => rhoPi(x, y)),
      each(5, (x) => chi(x, y)),
    )
  // The new lanes wait on the stack until the old ones have all been read.
  const keep = each(laneCount, (index) => set(lane(laneCount - 1 - index)))
  const iota = join(xor(get(lane(0)), load(get(roundPosition), constantsOffset)), set(lane(0)))
  return join(theta, each(5, row), keep, iota)
}

/** `absorb(inputLength)` takes whole blocks of the input into the state. */
function assemble(): Uint8Array {
  const origin = i32Constant(0)
  const mixIn = each(rate / 8, (index) =>
    join(
      xor(get(lane(index)), load(get(inputPosition), inputOffset + 8 * index)),
      set(lane(index)),
    ),
  )
  const permute = countedLoop(roundPosition, 8, i32Constant(8 * roundCount), round())
  const absorb = join(
    [2, 2, i32, laneLocalCount, i64],
    each(laneCount, (index) => join(load(origin, 8 * index), set(lane(index)))),
    countedLoop(inputPosition, rate, get(inputLength), join(mixIn, permute)),
    each(laneCount, (index) => join(origin, get(lane(index)), [0x37, 3], unsigned(8 * index))),
    [0x0b],
  )
  const sized = (bytes: Code): Code => join(unsigned(bytes.length), bytes)
  const named = (name: string): Code => sized(Array.from(name, (letter) => letter.charCodeAt(0)))
  const sections = {
    preamble: [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    types: join([1], sized([1, 0x60, 1, i32, 0])),
    functions: join([3], sized([1, 0])),
    memories: join([5], sized([1, 1, 1, 1])),
    exports: join([7], sized(join([2], named('absorb'), [0, 0], named('memory'), [2, 0]))),
    code: join([10], sized(join([1], sized(absorb)))),
  }
  return Uint8Array.from(join(...Object.values(sections)))
}

/** The constants of ι: seven bits of a shift register's output for each round. */
function writeRoundConstants(memory: DataView): void {
  for (let index = 0, register = 1; index < roundCount; index++) {
    let word = 0n
    for (let bit = 0; bit < 7; bit++) {
      word |= BigInt(register & 1) << BigInt(2 ** bit - 1)
      register = ((register << 1) ^ (register & 0x80 ? 0x71 : 0)) & 0xff
    }
    memory.setBigUint64(constantsOffset + 8 * index, word, true)
  }
}

interface Exports {
  absorb(inputLength: number): void
  memory: { buffer: ArrayBuffer }
}

/** Declared here because only the DOM's types have it. */
declare const WebAssembly: {
  instantiate(bytes: Uint8Array): Promise<{ instance: { exports: Exports } }>
}

/** Rejects where WebAssembly is switched off. Each hash overwrites the one before it. */
export async function loadWasmKeccak(): Promise<(bytes: Uint8Array) => Uint8Array> {
  const { absorb, memory } = (await WebAssembly.instantiate(assemble())).instance.exports
  writeRoundConstants(new DataView(memory.buffer))
  const state = new Uint8Array(memory.buffer, 0, constantsOffset)
  const input = new Uint8Array(memory.buffer, inputOffset, inputCapacity)
  const digest = state.subarray(0, 32)

  return (bytes) => {
    state.fill(0)
    let rest = bytes
    for (; rest.length >= inputCapacity; rest = rest.subarray(inputCapacity)) {
      input.set(rest.subarray(0, inputCapacity))
      absorb(inputCapacity)
    }
    const end = rest.length
    const paddedEnd = end - (end % rate) + rate
    input.set(rest)
    input.fill(0, end, paddedEnd)
    input[paddedEnd - 1] = 0x80
    input[end] = end === paddedEnd - 1 ? 0x81 : 0x01
    absorb(paddedEnd)
    return digest
  }
}
