import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { blockHashes } from '../../../chain/chain.js'
import { importBlock } from '../../../evm/block/import.js'
import { genesisToJson } from '../../../protocol/genesis.js'
import { WorldState } from '../../../state/world-state.js'
import { rebuiltRoot } from './rebuilt-root.js'
import { scratchChains, seededRandom, stepped } from './scratch-chains.js'
import { validatorIndexer } from './validator-indexer.js'

const chains = scratchChains()
const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url))

/** One file starts in a fraction of the time of several hundred modules. */
async function bundleChild() {
  const directory = chains.directory()
  const outfile = join(directory, 'child.mjs')
  symlinkSync(pathOf('../../../node_modules'), join(directory, 'node_modules'), 'junction')
  const entryPoints = [pathOf('crash-child.ts')]
  await build({ entryPoints, outfile, bundle: true, platform: 'node', format: 'esm' })
  return outfile
}

/** Kills a child some time after it has printed so many lines, and gives all that it printed. */
async function runAndKill(
  args: string[],
  lineCount: number,
  delayMs: number,
  meanwhile?: () => Promise<void>,
) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] })
  const closed = once(child, 'close')
  const lines: string[] = []
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      if (lines.push(line) !== lineCount) continue
      await meanwhile?.()
      setTimeout(() => child.kill('SIGKILL'), delayMs)
    }
  } finally {
    child.kill('SIGKILL')
  }
  expect((await closed)[1]).toBe('SIGKILL')
  return lines.map((line) => line.split(' ') as [string, string])
}

test('a node that is killed at 50 moments loses no block and no notification', async () => {
  const [dataDir, notes] = [chains.directory(), chains.directory()]
  const { genesis } = (await chains.open({ ...stepped, epochs: { validators: 3 } })).node.chain
  await (await chains.open({ ...stepped, genesis: genesisToJson(genesis), dataDir })).node.close()

  const script = await bundleChild()
  const random = seededRandom(6)
  const everReported = new Set<string>()
  const held: string[] = []
  const refuseSecondWriter = () =>
    expect(chains.open({ dataDir })).rejects.toThrow(/in use by process \d+/)
  for (let kill = 0; kill < 50; kill++) {
    const args = [script, dataDir, notes, String(kill * 1000 + random(42))]
    const meanwhile = kill === 0 ? refuseSecondWriter : undefined
    for (const [number, hash] of await runAndKill(args, 1 + random(12), random(12), meanwhile)) {
      held.length = Number(number)
      if (hash === 'unwinding') continue
      held[held.length - 1] = hash
      everReported.add(hash)
    }

    const stateRoot = await rebuiltRoot(dataDir)
    const { node } = await chains.open({ dataDir })
    const { store } = node.chain
    const hashes = Array.from(
      { length: Number(node.head.number) },
      (_, at) => store.blockHash(BigInt(at + 1))!,
    )
    expect(hashes.slice(0, held.length)).toEqual(held)
    expect(node.head.stateRoot).toBe(stateRoot)
    held.splice(0, held.length, ...hashes)
    await node.close()
  }

  const indexes = {
    resumed: JSON.parse(readFileSync(join(notes, 'index.json'), 'utf8')),
    fresh: {},
  }
  const journal = join(notes, 'journal')
  const { node, extensions } = await chains.open({
    dataDir,
    extensions: {
      index: validatorIndexer(indexes.resumed, (index) => Object.assign(indexes.resumed, index)),
      fresh: validatorIndexer(undefined, (index) => Object.assign(indexes.fresh, index)),
      async journal({ notifications }) {
        for await (const { committed } of notifications()) {
          for (const { hash } of committed) appendFileSync(journal, `${hash}\n`)
        }
      },
    },
  })
  await extensions.caughtUp()
  expect(indexes.resumed).toEqual(indexes.fresh)
  expect(indexes.resumed.events.length).toBeGreaterThan(20)
  const journaled = new Set(readFileSync(journal, 'utf8').split('\n'))
  expect([...everReported].filter((hash) => !journaled.has(hash))).toEqual([])
  expect([...everReported].filter((hash) => !held.includes(hash)).length).toBeGreaterThan(20)

  // Every block runs again in memory, from the genesis, to the root that the disk has for it.
  const { store, network } = node.chain
  let state = WorldState.fromAccounts(genesis.alloc)
  for (let number = 1n; number <= node.head.number; number++) {
    const parent = store.block(number - 1n)!.block.header
    const context = { parent, state, blockHash: blockHashes(node.chain) }
    state = (await importBlock(network, store.block(number)!.block, context)).state
  }
  const onDisk = store.state(node.head.number)
  for (const [owner, account] of state.hashedAccounts()) {
    expect(onDisk.hashedAccounts(owner).next().value).toEqual([owner, account])
    expect([...onDisk.hashedSlots(owner)]).toEqual([...state.hashedSlots(owner)])
  }
}, 300_000)
