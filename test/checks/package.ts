// Installs the package as users do, outside the checkout, and uses every entry point.
import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'

const root = fileURLToPath(new URL('../..', import.meta.url))
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const scratch = mkdtempSync(join(tmpdir(), 'tempo-sim-package-'))

const run = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd })).stdout

const subpaths = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json')
  .map((path) => `tempo-sim${path.slice(1)}`)

/** Valid as JavaScript and as TypeScript. */
const program = `
${subpaths.map((path, index) => `import * as entry${index} from '${path}'`).join('\n')}
import { createSimulator } from 'tempo-sim'
import { createClient } from 'viem/tempo'

for (const entry of [${subpaths.map((_, index) => `entry${index}`)}]) {
  if (Object.keys(entry).length === 0) throw new Error('an entry point exports nothing')
}
const sim = await createSimulator()
const client = createClient({ chain: sim.chain, transport: sim.transport(), account: sim.accounts[0] })
const token = '0x20c0000000000000000000000000000000000001'
const { receipt } = await client.token.transferSync({ token, to: sim.accounts[1].address, amount: 5n })
console.log(receipt.status)
// @ts-expect-error Without types this would be accepted.
export const misuse = () => sim.mine({ blocks: 'many' })
`

async function check(name: string, source: string, ...flags: string[]) {
  const folder = join(scratch, name)
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', private: true }))
  const beside = ['vitest', '@types/node'].map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  )
  await run(
    folder,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    ...flags,
    source,
    ...beside,
  )

  const vector = join(root, 'test/vectors/validators/migration.t2.json.gz')
  assert.match(
    await run(folder, 'npx', '--no', 'tempo-sim', 'replay', vector),
    /^1 passed, 0 failed, 0 skipped$/m,
  )
  for (const extension of ['js', 'ts']) writeFileSync(join(folder, `program.${extension}`), program)
  assert.equal(await run(folder, process.execPath, 'program.js'), 'success\n')
  const options =
    '--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node'.split(' ')
  await run(folder, join(root, 'node_modules/.bin/tsc'), ...options, 'program.ts')
  console.log(
    `${name}: the command runs, and ${subpaths.length} entry points import with their types`,
  )
}

try {
  const [{ filename, files }] = JSON.parse(
    await run(root, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch),
  )
  const strays = files.filter(({ path }: { path: string }) =>
    /(^|\/)(test|vectors|bench)\/|\.test\./.test(path),
  )
  assert.deepEqual(strays, [])

  // Installing from git builds the package in a clone, which takes as long as both of the others.
  const tarball = join(scratch, filename)
  const results = await Promise.allSettled([
    check('git', `git+${pathToFileURL(root).href}`),
    check('tarball', tarball).then(() => check('without-optional', tarball, '--omit=optional')),
  ])
  for (const result of results) if (result.status === 'rejected') throw result.reason
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
