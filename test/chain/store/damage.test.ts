import { spawnSync } from 'node:child_process'
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { describe, expect, test } from 'vitest'
import { rebuiltRoot } from './rebuilt-root.js'
import { scratchChains, seededRandom, stepped, transfer } from './scratch-chains.js'
import { dumpTables, writeTables } from './table-dump.js'

const chains = scratchChains()
const root = fileURLToPath(new URL('../../..', import.meta.url))

async function closedChain() {
  const dataDir = chains.directory()
  const runtime = await chains.open({ ...stepped, dataDir })
  for (let count = 0; count < 3; count++) await runtime.miner.submit(transfer(runtime))
  await runtime.node.close()
  return { dataDir, file: join(dataDir, 'data.mdb'), head: runtime.node.head }
}

/** Runs a module that has `createRuntime` and `dataDir`, and gives what it printed as JSON. */
function runChild(body: string, dataDir: string, { limit = 'unlimited', base = root } = {}) {
  const entry = pathToFileURL(join(base, 'dist/chain/create-node.js'))
  const script = `import { createRuntime } from '${entry}'
    const dataDir = process.argv[1]
    ${body}`
  const node = [process.execPath, '--input-type=module', '-e', script, dataDir]
  const child = spawnSync('sh', ['-c', `ulimit -f ${limit} && exec "$@"`, 'sh', ...node])
  expect(child.status, String(child.stderr)).toBe(0)
  return JSON.parse(String(child.stdout))
}

const printRefusal = `await createRuntime({ dataDir }).catch(({ name, message }) =>
  console.log(JSON.stringify({ name, message })))`

describe('a damaged directory', () => {
  test.each<[string, (bytes: Buffer) => Buffer]>([
    ['empty', () => Buffer.alloc(0)],
    ['some other file', (bytes) => bytes.fill('not a database')],
    ['cut to its header', (bytes) => bytes.subarray(0, 8192)],
    ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['without its second meta page', (bytes) => bytes.fill(0, 4096, 8192)],
    ['zero after its header', (bytes) => bytes.fill(0, 8192)],
    ['ones after its header', (bytes) => bytes.fill(0xff, 8192)],
  ])('whose file is %s is refused and left as it is', async (_, damage) => {
    const { dataDir, file } = await closedChain()
    const damaged = damage(readFileSync(file))
    writeFileSync(file, damaged)
    const names = readdirSync(dataDir)
    await expect(chains.open({ dataDir })).rejects.toMatchObject({
      name: 'DamagedStoreError',
      message: expect.stringContaining(`${dataDir} is damaged`),
    })
    expect(readFileSync(file).equals(damaged)).toBe(true)
    expect(readdirSync(dataDir)).toEqual(names)
  })

  test('with a stretch of noise anywhere gives the right chain or a named error', async () => {
    const { dataDir, file, head } = await closedChain()
    const sound = readFileSync(file)
    const random = seededRandom(5)
    const outcomes = new Set<string>()
    for (let trial = 0; trial < 60; trial++) {
      const bytes = Buffer.from(sound)
      const start = 8192 + random(bytes.length - 8192 - 2000)
      for (let at = start; at < start + 2000; at++) bytes[at] = random(256)
      writeFileSync(file, bytes)
      const outcome = await readAll(dataDir).catch((error) => error.name)
      expect([head.hash, 'DamagedStoreError', 'InvalidTrieNodeError']).toContain(outcome)
      outcomes.add(outcome)
    }
    expect(outcomes).toContain('DamagedStoreError')
  })

  async function readAll(dataDir: string) {
    const { node } = await chains.open({ dataDir })
    try {
      const state = node.chain.store.state(1n)
      for (const [owner] of state.hashedAccounts()) Array.from(state.hashedSlots(owner))
      return node.head.hash
    } finally {
      await node.close()
    }
  }

  test('with a changed block or slot never gives a wrong answer', async () => {
    const { dataDir } = await closedChain()
    const { blocks = {}, slots = {} } = await dumpTables(dataDir, ['blocks', 'slots'])
    const key = '2'.padStart(16, '0')
    await writeTables(dataDir, {
      blocks: { [key]: blocks[key]!.replace('0000', '0001') },
      slots: Object.fromEntries(Object.keys(slots).map((slot) => [slot, '8199'])),
    })
    const runtime = await chains.open({ dataDir })
    expect(() => runtime.node.chain.store.block(2n)).toThrow('blocks has a wrong checksum')
    await expect(runtime.miner.submit(transfer(runtime))).rejects.toThrow('invalid trie node')
  })

  test('that lost its file is not started anew', async () => {
    const { dataDir, file } = await closedChain()
    rmSync(file)
    await expect(chains.open({ dataDir })).rejects.toThrow('data.mdb is missing')
  })

  test('a file in place of the directory is named', async () => {
    const { file } = await closedChain()
    await expect(chains.open({ dataDir: file })).rejects.toThrow(`${file} is a file`)
  })
})

describe.skipIf(process.platform === 'win32')('a full disk', () => {
  test('fails the block by name, and keeps every block before it', async () => {
    const { dataDir } = await closedChain()
    const report = runChild(
      `const { node } = await createRuntime({ dataDir })
      const errors = []
      let saved
      while (errors.length < 2) {
        saved = node.head.hash
        await node.mineBlocks(20).catch(({ name, message }) => errors.push({ name, message }))
      }
      console.log(JSON.stringify({ errors, saved, head: node.head.hash }))
      await node.close()`,
      dataDir,
      { limit: '2048' },
    )
    const error = { name: 'StorageError', message: expect.stringContaining('disk may be full') }
    expect(report).toEqual({ errors: [error, error], saved: report.head, head: report.head })

    const stateRoot = await rebuiltRoot(dataDir)
    const { node } = await chains.open({ dataDir })
    expect(node.head).toMatchObject({ hash: report.head, stateRoot })
    expect(node.head.number).toBeGreaterThan(3n)
    await node.mineBlocks(20)
  })

  test('fails a new directory by name, which can be used once there is room', async () => {
    const dataDir = chains.directory()
    expect(runChild(printRefusal, dataDir, { limit: '16' }).message).toMatch('disk may be full')
    expect(readdirSync(dataDir)).toEqual([])
    expect((await chains.open({ dataDir })).node.head.number).toBe(0n)
  })
})

test.skipIf(process.platform === 'win32')('without lmdb, a data directory is refused', () => {
  const base = chains.directory()
  cpSync(join(root, 'dist'), join(base, 'dist'), { recursive: true })
  cpSync(join(root, 'package.json'), join(base, 'package.json'))
  mkdirSync(join(base, 'node_modules'))
  for (const name of ['@noble', 'abitype']) {
    symlinkSync(join(root, 'node_modules', name), join(base, 'node_modules', name))
  }
  expect(runChild(printRefusal, join(base, 'data'), { base })).toEqual({
    name: 'StorageError',
    message: expect.stringContaining('npm install lmdb'),
  })
})

test('the disk store brings neither lmdb nor a module of Node into a bundle', async () => {
  const { metafile } = await build({
    entryPoints: [join(root, 'chain/index.ts')],
    bundle: true,
    packages: 'external',
    format: 'esm',
    write: false,
    metafile: true,
  })
  expect(Object.keys(metafile.inputs).join()).toContain('lmdb-database.ts')
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports)
  expect(imports.filter(({ path }) => /^(node:|lmdb)/.test(path))).toEqual([])
})
