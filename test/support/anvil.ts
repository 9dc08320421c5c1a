import { spawn } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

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

/** The binary lies in a package of its own per platform, so no install script has to have run. */
export function foundryBinary(tool: 'anvil' | 'cast'): string {
  const architecture = process.arch === 'x64' ? 'amd64' : process.arch
  const platformPackage = `@foundry-rs/${tool}-${process.platform}-${architecture}`
  const manifest = createRequire(import.meta.url).resolve(`${platformPackage}/package.json`)
  return join(dirname(manifest), 'bin', process.platform === 'win32' ? `${tool}.exe` : tool)
}

/** Starts anvil as a Tempo node, on loopback and on a port that the system picks. */
export async function startAnvil(options: AnvilOptions = {}): Promise<Anvil> {
  const { hardfork = 'T3', genesis, args = [] } = options
  const folder = mkdtempSync(join(tmpdir(), 'tempo-sim-anvil-'))
  const flags = ['--host', '127.0.0.1', '--port', '0', '--cache-path', folder]
  flags.push('--network', 'tempo', '--hardfork', hardfork.toLowerCase(), ...args)
  if (genesis) {
    writeFileSync(join(folder, 'genesis.json'), JSON.stringify(genesis))
    flags.push('--init', join(folder, 'genesis.json'))
  }
  const child = spawn(foundryBinary('anvil'), flags, { stdio: ['ignore', 'pipe', 'pipe'] })
  const kill = () => child.kill('SIGKILL')
  process.once('exit', kill)
  const closed = new Promise<void>((resolve) => {
    child.once('close', () => {
      process.off('exit', kill)
      rmSync(folder, { recursive: true, force: true })
      resolve()
    })
  })

  const url = await new Promise<string>((resolve, reject) => {
    let output = ''
    const listen = (chunk: Buffer) => {
      output += chunk
      const address = /Listening on (127\.0\.0\.1:\d+)\s/.exec(output)?.[1]
      if (!address) return
      for (const stream of [child.stdout, child.stderr]) stream.off('data', listen).resume()
      resolve(`http://${address}`)
    }
    for (const stream of [child.stdout, child.stderr]) stream.on('data', listen)
    child.once('error', reject)
    child.once('close', () => reject(new Error(`anvil ended before it listened:\n${output}`)))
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
    stop() {
      kill()
      return closed
    },
  }
}
