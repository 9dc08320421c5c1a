import { spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

export interface NodeProcess {
  readonly url: string
  stop(): Promise<void>
}

/** The binary lies in a package of its own per platform, so no install script has to have run. */
export function foundryBinary(tool: 'anvil' | 'cast'): string {
  const architecture = process.arch === 'x64' ? 'amd64' : process.arch
  const platformPackage = `@foundry-rs/${tool}-${process.platform}-${architecture}`
  const manifest = createRequire(import.meta.url).resolve(`${platformPackage}/package.json`)
  return join(dirname(manifest), 'bin', process.platform === 'win32' ? `${tool}.exe` : tool)
}

/** Starts a node that takes anvil's flags, on loopback and on a port that the system picks. */
export async function spawnNode(command: string, args: readonly string[]): Promise<NodeProcess> {
  const child = spawn(command, [...args, '--host', '127.0.0.1', '--port', '0'], {
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const kill = (): boolean => child.kill('SIGKILL')
  process.once('exit', kill)
  const closed = new Promise<void>((resolve) => {
    child.once('close', () => {
      process.off('exit', kill)
      resolve()
    })
  })

  const url = await new Promise<string>((resolve, reject) => {
    let output = ''
    const listen = (chunk: Buffer): void => {
      output += chunk
      const address = /Listening on (127\.0\.0\.1:\d+)\s/.exec(output)?.[1]
      if (!address) return
      for (const stream of [child.stdout, child.stderr]) stream.off('data', listen).resume()
      resolve(`http://${address}`)
    }
    for (const stream of [child.stdout, child.stderr]) stream.on('data', listen)
    child.once('error', reject)
    child.once('close', () => reject(new Error(`${command} ended before it listened:\n${output}`)))
  })

  return {
    url,
    stop(): Promise<void> {
      kill()
      return closed
    },
  }
}
