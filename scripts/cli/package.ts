import { existsSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

/** A path inside this package, whether the code runs from its source or from `dist/`. */
export function packagePath(path: string): string {
  const fromSource = new URL('../../package.json', import.meta.url)
  const manifest = existsSync(fromSource) ? fromSource : new URL('../package.json', fromSource)
  return fileURLToPath(new URL(path, manifest))
}

export function packageVersion(): string {
  const manifest = readFileSync(packagePath('package.json'), 'utf8')
  return (JSON.parse(manifest) as { version: string }).version
}
