import { createEVM } from '@ethereumjs/evm'
import { createAddressFromString } from '@ethereumjs/util'
import solc from 'solc'
import { hexToBytes, toFunctionSelector } from 'viem'
import { beforeAll, expect, test } from 'vitest'
import { array } from '../../../precompiles/storage/array.js'
import { layout } from '../../../precompiles/storage/layout.js'
import { mapping } from '../../../precompiles/storage/mapping.js'
import { bytes, string } from '../../../precompiles/storage/strings.js'
import { struct } from '../../../precompiles/storage/struct.js'
import {
  address,
  bool,
  enumeration,
  fixedBytes,
  int16,
  uint,
  uint8,
  uint64,
  uint128,
  uint256,
} from '../../../precompiles/storage/values.js'
import { vector } from '../../../precompiles/storage/vector.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'
import { describeFields, describeSolcLayout } from './solc-layout.js'

const owner = `0x${'12'.repeat(20)}` as const
const longest = 'x'.repeat(31)
const spilling = 'y'.repeat(32)
const essay = 'é'.repeat(35)

const source = `
contract Subject {
  enum Side { Bid, Ask, Both }
  struct Entry { uint64 id; address owner; uint128 amount; string note; bool open; }
  struct Book { uint8 depth; mapping(uint64 => Entry) entries; Entry best; }

  int16 tick; Side side; bytes4 tag; address admin; uint64 tooWide;
  Entry entry; bool afterStruct;
  uint96[3] fixedPacked; uint8 afterArray;
  uint136[2] fixedWide;
  uint24[] packed; address[] wide; Entry[] entries; uint8[][] rows;
  string name; bytes blob;
  mapping(address => mapping(uint256 => int16)) ticks;
  Book book;

  function fill() external {
    tick = -2; side = Side.Both; tag = 0xdeadbeef; admin = ${owner}; tooWide = 7;
    entry = Entry(1, ${owner}, 2, unicode"${essay}", true); afterStruct = true;
    fixedPacked = [uint96(1), 2, 3]; afterArray = 9;
    fixedWide[1] = 4;
    for (uint24 i = 1; i <= 12; i++) packed.push(i);
    wide.push(${owner}); wide.push(${owner});
    entries.push(entry); entries.push(entry);
    rows.push(); rows.push(); rows[1].push(5); rows[1].push(6);
    name = "${spilling}"; blob = hex"00ff00";
    ticks[${owner}][3] = -300;
    book.depth = 3; book.entries[8] = entry; book.best.amount = 11;
  }

  function shrink() external {
    tick = 5; delete tag;
    name = "${longest}"; entry.note = "${spilling}";
    packed = [uint24(9), 8]; wide.pop(); entries.pop(); rows[1].pop();
    delete fixedPacked[1];
  }

  function clear() external {
    delete entry; delete fixedPacked; delete fixedWide; delete packed; delete wide;
    delete entries; delete rows; delete name; delete blob; delete book;
  }
}`

const entry = struct({ id: uint64, owner: address, amount: uint128, note: string, open: bool })
const subject = layout({
  tick: int16,
  side: enumeration(3),
  tag: fixedBytes(4),
  admin: address,
  tooWide: uint64,
  entry,
  afterStruct: bool,
  fixedPacked: array(uint(96), 3),
  afterArray: uint8,
  fixedWide: array(uint(136), 2),
  packed: vector(uint(24)),
  wide: vector(address),
  entries: vector(entry),
  rows: vector(vector(uint8)),
  name: string,
  blob: bytes,
  ticks: mapping(address, mapping(uint256, int16)),
  book: struct({ depth: uint8, entries: mapping(uint64, entry), best: entry }),
})
const sample = { id: 1n, owner, amount: 2n, note: essay, open: true }

/** The same three functions as the contract's. */
const phases: Record<string, (storage: ReturnType<typeof subject.bind>) => void> = {
  fill(storage) {
    storage.tick.write(-2)
    storage.side.write(2)
    storage.tag.write('0xdeadbeef')
    storage.admin.write(owner)
    storage.tooWide.write(7n)
    storage.entry.write(sample)
    storage.afterStruct.write(true)
    storage.fixedPacked.write([1n, 2n, 3n])
    storage.afterArray.write(9)
    storage.fixedWide.at(1).write(4n)
    for (let value = 1n; value <= 12n; value++) storage.packed.push(value)
    storage.wide.write([owner, owner])
    storage.entries.push(sample)
    storage.entries.push(sample)
    storage.rows.write([[], [5, 6]])
    storage.name.write(spilling)
    storage.blob.write('0x00ff00')
    storage.ticks.at(owner).at(3n).write(-300)
    storage.book.depth.write(3)
    storage.book.entries.at(8n).write(sample)
    storage.book.best.amount.write(11n)
  },
  shrink(storage) {
    storage.tick.write(5)
    storage.tag.delete()
    storage.name.write(longest)
    storage.entry.note.write(spilling)
    storage.packed.write([9n, 8n])
    storage.wide.pop()
    storage.entries.pop()
    storage.rows.at(1).pop()
    storage.fixedPacked.at(1).delete()
  },
  clear({ entry, fixedPacked, fixedWide, packed, wide, entries, rows, name, blob, book }) {
    const fields = [entry, fixedPacked, fixedWide, packed, wide, entries, rows, name, blob, book]
    for (const field of fields) field.delete()
  },
}

let compiled: any
/** The words that the compiled contract holds after each phase. */
const solcWords: Record<string, Map<bigint, bigint>> = {}

beforeAll(async () => {
  const settings = {
    evmVersion: 'cancun',
    outputSelection: { '*': { '*': ['storageLayout', 'evm.deployedBytecode.object'] } },
  }
  const input = { language: 'Solidity', sources: { subject: { content: source } }, settings }
  const output = JSON.parse(solc.compile(JSON.stringify(input)))
  expect(output.errors.filter((error: any) => error.severity === 'error')).toEqual([])
  compiled = output.contracts.subject.Subject

  const evm = await createEVM()
  const to = createAddressFromString(alice)
  await evm.stateManager.putCode(to, hexToBytes(`0x${compiled.evm.deployedBytecode.object}`))
  const words = new Map<bigint, bigint>()
  evm.events.on('step', ({ opcode, stack }) => {
    if (opcode.name === 'SSTORE') words.set(stack.at(-1) as bigint, stack.at(-2) as bigint)
  })
  for (const phase of Object.keys(phases)) {
    const data = hexToBytes(toFunctionSelector(`${phase}()`))
    expect((await evm.runCall({ to, data })).execResult.exceptionError).toBeUndefined()
    solcWords[phase] = new Map([...words].filter(([, word]) => word !== 0n))
  }
}, 60_000)

test('fields lie where solc puts them', () => {
  expect(describeFields(subject.fields)).toEqual(describeSolcLayout(compiled.storageLayout))
})

test('filling, shrinking and clearing leave the words that compiled code leaves', () => {
  const host = new PrecompileHost('T5', [alice])
  for (const [phase, body] of Object.entries(phases)) {
    host.run((context) => body(subject.bind(context, alice)))

    const slots = [...(host.state.changes().get(alice)?.storage ?? [])]
    expect(new Map(slots.map(([slot, { after }]) => [slot, after])), phase).toEqual(
      solcWords[phase],
    )
  }
})

test('the words of compiled code read back as its values', () => {
  new PrecompileHost('T5', [alice]).run((context) => {
    for (const [slot, word] of solcWords.fill ?? []) context.store(alice, slot, word)
    const storage = subject.bind(context, alice)

    expect([storage.tick.read(), storage.side.read(), storage.tag.read()]).toEqual([
      -2,
      2,
      '0xdeadbeef',
    ])
    expect(storage.entries.read()).toEqual([sample, sample])
    expect(storage.fixedPacked.read()).toEqual([1n, 2n, 3n])
    expect(storage.fixedWide.read()).toEqual([0n, 4n])
    expect(storage.packed.read().map(Number)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12])
    expect(storage.rows.read()).toEqual([[], [5, 6]])
    expect([storage.name.read(), storage.blob.read()]).toEqual([spilling, '0x00ff00'])
    expect(storage.ticks.at(owner).at(3n).read()).toBe(-300)
    expect(storage.book.entries.at(8n).read()).toEqual(sample)
    expect(Object.keys(storage.book.read())).toEqual(['depth', 'best'])
  })
})
