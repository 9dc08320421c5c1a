import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { packagePath } from '../cli/package.js'
import { HttpClient } from './client.js'
import { foundryBinary, type NodeProcess, spawnNode } from './node-process.js'
import { chainId, hardfork } from './transfers.js'

/** `portable` is tempo-sim without native addons. */
export type NodeKind = 'ours' | 'portable' | 'anvil'

const manifest = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'))
export const commandPath: string = packagePath(manifest.bin['tempo-sim'])

const sharedFlags = [
  ...['--hardfork', hardfork.toLowerCase(), '--chain-id', `${chainId}`],
  ...['--gas-limit', '500000000', '--no-mining'],
]

export async function startNode(kind: NodeKind): Promise<NodeProcess> {
  if (kind !== 'anvil') {
    const nodeFlags = kind === 'portable' ? ['--no-addons'] : []
    return spawnNode(process.execPath, [...nodeFlags, commandPath, 'node', ...sharedFlags])
  }
  const cache = mkdtempSync(join(tmpdir(), 'tempo-sim-bench-'))
  const flags = ['--network', 'tempo', '--cache-path', cache, ...sharedFlags]
  const { url, stop } = await spawnNode(foundryBinary('anvil'), flags)
  return { url, stop: () => stop().then(() => rmSync(cache, { recursive: true, force: true })) }
}

/** Runs `work` against a fresh process that mines by hand. */
export async function withNode<Result>(
  kind: NodeKind,
  work: (client: HttpClient) => Promise<Result>,
): Promise<Result> {
  const node = await startNode(kind)
  const client = new HttpClient(node.url)
  try {
    // Anvil is not to be timed printing each call.
    if (kind === 'anvil') await client.call('anvil_setLoggingEnabled', false)
    return await work(client)
  } finally {
    client.close()
    await node.stop()
  }
}
