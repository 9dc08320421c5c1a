import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { findFiles, readInputFile } from '../../scripts/cli/files.js'
import { ProgressLine } from '../../scripts/cli/progress.js'
import { planTasks } from '../../scripts/replay-jobs.js'
import { changedVector, changes, edit, flip } from '../chain/replay/changes.js'
import { command } from '../support/command.js'
import { describeShared, sharedPath } from '../support/shared.js'

let folder: string
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'replay-'))
})
afterAll(() => rmSync(folder, { recursive: true }))

function write(name: string, content: unknown): string {
  const path = join(folder, name)
  mkdirSync(dirname(path), { recursive: true })
  const isRaw = typeof content === 'string' || content instanceof Uint8Array
  writeFileSync(path, isRaw ? content : JSON.stringify(content))
  return name
}

function replay(...args: string[]) {
  const run = spawnSync(process.execPath, [command, 'replay', ...args], {
    cwd: folder,
    encoding: 'utf8',
  })
  return { ...run, lastLine: run.stdout.trimEnd().split('\n').at(-1) }
}

const futureFork = () => changedVector(edit('genesis.config.t99Time', 0))

test('a folder of plain, gzipped and UTF-16 fixtures passes, and a later fork is skipped', () => {
  const text = JSON.stringify(changedVector())
  write('good/a.json', text)
  write('good/deep/b.json.gz', gzipSync(text))
  write('good/c.json', Buffer.from(`\ufeff${text}`, 'utf16le'))
  write('good/d.json', futureFork())
  write('good/README.md', 'not a fixture')
  const { status, stdout, lastLine } = replay('good', 'good/a.json')
  expect([status, lastLine]).toEqual([0, '3 passed, 0 failed, 1 skipped'])
  expect(stdout).toContain('T99 is not implemented')
})

describe('changed expectations', () => {
  beforeAll(() => {
    for (const [index, { name, change }] of changes.entries()) {
      write(`changed/${index + 10}.json`, { ...changedVector(change), name })
    }
  })

  test('each fails by name, in the same words on one thread and on three', () => {
    const { status, stdout, lastLine } = replay('changed', '--jobs', '1')
    expect([status, lastLine]).toEqual([1, `0 passed, ${changes.length} failed, 0 skipped`])
    const reports = stdout.split('\n\n')
    for (const [index, { name, difference }] of changes.entries()) {
      expect(reports[index]).toContain(`FAIL ${name} (`)
      expect(reports[index]).toContain(`\n  ${difference.field} differs`)
    }
    expect(stdout).toContain('block 1, transaction 1: migrate index 3')
    expect(replay('changed', '--jobs', '3').stdout).toBe(stdout)
  })

  test('shards split the cases that a filter picks', () => {
    const namesIn = (shard: string) =>
      JSON.parse(
        replay('changed', '--json', '--filter', ' root$', '--shard', shard).stdout,
      ).cases.map(({ name }) => name)
    expect([namesIn('1/2'), namesIn('2/2')]).toEqual([
      ['genesis state root', 'transactions root', 'state root'],
      ['receipts root'],
    ])
  })

  test('a reader that leaves early changes nothing', async () => {
    const child = spawn(process.execPath, [command, 'replay', 'changed/10.json'], {
      cwd: folder,
    })
    child.stdout.destroy()
    const stderr = child.stderr.toArray()
    expect(await once(child, 'close')).toEqual([1, null])
    expect(await stderr).toEqual([])
  })
})

test.each([
  { files: 1, shards: 3, jobs: 4 },
  { files: 2, shards: 5, jobs: 1 },
  { files: 7, shards: 3, jobs: 8 },
])('$files files in $shards shards of $jobs jobs run each case once', ({ files, shards, jobs }) => {
  const names = Array.from({ length: files }, (_, index) => `${index}.json`)
  const tasks = Array.from({ length: shards }, (_, index) =>
    planTasks(names, { shard: { index, count: shards }, jobs }),
  ).flat(2)
  for (const name of names) {
    for (let index = 0; index < 30; index++) {
      const owners = tasks.filter(
        ({ file, share }) => file === name && index % share.count === share.index,
      )
      expect(owners).toHaveLength(1)
    }
  }
})

test('text from a file cannot steer the terminal or break the JUnit report', () => {
  write('mixed/a.json', { ...changedVector(changes[0]!.change), name: '\u001b[2J<a>\u202e' })
  write('mixed/b.json', changedVector())
  write('mixed/c.json', futureFork())
  const { status, stdout } = replay('mixed', '--junit', 'out/report.xml')
  expect(status).toBe(1)
  expect(stdout).toContain('FAIL \\u001b[2J<a>\\u202e')
  const report = readFileSync(join(folder, 'out/report.xml'), 'utf8')
  expect(report).toContain('tests="3" failures="1" errors="0" skipped="1"')
  expect(report).toContain(
    'name="\\u001b[2J&lt;a&gt;\\u202e"><failure message="stateRoot differs">',
  )
})

describe('bad input', () => {
  test('every bad file is named with its JSON path, and the good one still runs', () => {
    const text = JSON.stringify(changedVector())
    const bad: [name: string, content: unknown, message: RegExp][] = [
      [
        'cut.json',
        text.slice(0, text.indexOf('"raw"') + 20),
        /blocks\[0\]\.transactions\[0\]\.raw/,
      ],
      ['cut.json.gz', gzipSync(text).subarray(0, 200), /damaged gzip/],
      ['empty.json', '', /./],
      ['field.json', changedVector(edit('blocks.1.number', undefined)), /blocks\[1\]\.number: req/],
      ['format.json', changedVector(edit('format', 'other')), /format: unknown format/],
      ['hex.json', changedVector(edit('blocks.0.mixHash', '0xzz')), /blocks\[0\]\.mixHash: "z"/],
      ['list.json', [], /expected an object/],
      ['other.json', { name: 'a package' }, /format: required/],
      [
        'spelling.json',
        changedVector(edit('expect.stateRot', '0x')),
        /expect\.stateRot: .*"stateRoot"/,
      ],
      ['syntax.json', '{"blocks": [1,, 2]}', /blocks\[1\]/],
    ]
    for (const [name, content] of bad) write(`bad/${name}`, content)
    write('bad/valid.json', text)
    const { status, stderr, lastLine } = replay('bad')
    expect([status, lastLine]).toEqual([2, '1 passed, 0 failed, 0 skipped'])
    const lines = stderr.trimEnd().split('\n')
    expect(lines).toHaveLength(bad.length)
    for (const [index, [name, , message]] of bad.entries()) {
      expect(lines[index]).toContain(`error: ${join('bad', name)}: `)
      expect(lines[index]).toMatch(message)
    }
  })

  test.each([
    [[], 'missing required argument'],
    [['absent.json'], 'absent.json: cannot read it: no such file or directory'],
    [['.', '--jobs', '0'], 'at least 1'],
    [['.', '--shard', '3/2'], 'I from 1 to N'],
    [['future.json'], 'every one was skipped'],
    [['future.json', '--filter', 'nothing'], 'no fixture matches --filter nothing'],
  ])('%j exits 2', (args, message) => {
    write('future.json', futureFork())
    const { status, stderr } = replay(...args)
    expect(status).toBe(2)
    expect(stderr).toContain(message)
    expect(stderr).not.toMatch(/^\s+at /m)
  })

  test('the limit on size holds before and after unpacking', () => {
    const large = new Uint8Array(2 ** 20 + 1)
    const read = (name: string) => () => readInputFile(join(folder, name), 2 ** 20)
    expect(read(write('large', large))).toThrow('is larger than the limit of 1 MiB')
    expect(read(write('large.gz', gzipSync(large)))).toThrow('unpacks to more than the limit')
  })

  test('a link that leads in a circle is followed once', () => {
    write('circle/a.json', '')
    symlinkSync(join(folder, 'circle'), join(folder, 'circle/again'))
    expect(findFiles([join(folder, 'circle')], /json$/)).toEqual([join(folder, 'circle/a.json')])
  })
})

test.each([
  { isTTY: true, written: ['\r\u001b[K1234', '\r\u001b[K'] },
  { isTTY: false, written: [] },
])('progress fits one line, and shows only on a terminal: $isTTY', ({ isTTY, written }) => {
  const texts: string[] = []
  vi.stubEnv('TERM', 'xterm')
  const progress = new ProgressLine({ isTTY, columns: 5, write: (text) => texts.push(text) })
  progress.show('123456')
  progress.clear()
  vi.unstubAllEnvs()
  expect(texts).toEqual(written)
})

describeShared('outside data', () => {
  test("mainnet's first blocks pass", () => {
    const { status, stdout } = replay(sharedPath('mainnet/blocks-from-genesis.json'))
    expect([status, stdout]).toEqual([0, '1 passed, 0 failed, 0 skipped\n'])
  })

  test("Ethereum's format is recognised, and threads share out the cases of one file", () => {
    const path =
      'ethereum-tests/BlockchainTests/GeneralStateTests/Cancun/stEIP5656-MCOPY/MCOPY.json.gz'
    const file = JSON.parse(gunzipSync(readFileSync(sharedPath(path))).toString())
    const [first, second, third, fourth]: any[] = Object.values(file).filter(
      (each: any) => each.network === 'Cancun',
    )
    const cases = { a: first, b: { ...second, network: 'Frontier' }, c: third, d: fourth }
    third.lastblockhash = flip(third.lastblockhash)
    const { status, stdout } = replay(write('ethereum.json', cases), '--jobs', '2', '--json')
    expect(status).toBe(1)
    expect(JSON.parse(stdout).cases.map((each) => `${each.name} ${each.status}`)).toEqual([
      'a passed',
      'b skipped',
      'c failed',
      'd passed',
    ])
  })
})
