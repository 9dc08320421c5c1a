import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { foundryBinary, spawnNode } from '../../scripts/bench/node-process.js'

export { foundryBinary }

export interface AnvilOptions {
  /** The forks that anvil 1.7.1 runs as they shipped are T0 to T3. */
  hardfork?: string
  /** The content of a `genesis.json`. */
  genesis?: object
  args?: readonly string[]
}

export interface Anvil {
  url: string
  request(method: string, params?: readonly unknown[]): Promise<any>
  stop(): Promise<void>
}

/** An error answer, as opposed to a failure to reach the node. */
export class AnvilError extends Error {
  override name = 'AnvilError'
}

/** Starts anvil as a Tempo node, on loopback and on a port that the system picks. */
export async function startAnvil(options: AnvilOptions = {}): Promise<Anvil> {
  const { hardfork = 'T3', genesis, args = [] } = options
  const folder = mkdtempSync(join(tmpdir(), 'tempo-sim-anvil-'))
  const flags = ['--cache-path', folder]
  flags.push('--network', 'tempo', '--hardfork', hardfork.toLowerCase(), ...args)
  if (genesis) {
    writeFileSync(join(folder, 'genesis.json'), JSON.stringify(genesis))
    flags.push('--init', join(folder, 'genesis.json'))
  }
  const removeFolder = () => rmSync(folder, { recursive: true, force: true })
  const { url, stop } = await spawnNode(foundryBinary('anvil'), flags).catch((error) => {
    removeFolder()
    throw error
  })

  return {
    url,
    async request(method, params = []) {
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
      })
      const { result, error } = (await response.json()) as { result: unknown; error?: Error }
      if (error) throw new AnvilError(`${method}: ${error.message}`, { cause: error })
      return result
    },
    stop: () => stop().then(removeFolder),
  }
}
