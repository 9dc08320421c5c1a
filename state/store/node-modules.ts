import { StorageError } from './errors.js'

interface NodeModules {
  'node:fs': typeof import('node:fs')
  'node:module': typeof import('node:module')
  'node:path': typeof import('node:path')
  'node:zlib': typeof import('node:zlib')
}

/** Not an import, which a bundler would follow into a browser's bundle. */
export function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] {
  const loaded = globalThis.process?.getBuiltinModule?.(name as string)
  if (!loaded) throw new StorageError('a data directory needs Node.js 20.19 or later')
  return loaded as NodeModules[Name]
}

export function loadLmdb(): typeof import('lmdb') {
  const load = nodeModule('node:module').createRequire(import.meta.url)
  try {
    return load('lmdb')
  } catch (cause) {
    throw new StorageError(
      'a data directory needs the optional package lmdb, which is not installed or has no binary for this platform: run "npm install lmdb" without --omit=optional',
      { cause },
    )
  }
}
