// Installs the package as users do, outside the checkout, and uses every entry point.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'

const root = fileURLToPath(new URL('../..', import.meta.url))
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
const scratch = mkdtempSync(join(tmpdir(), 'tempo-sim-package-'))

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })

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

function check(name: string, source: string, ...flags: string[]) {
  const folder = join(scratch, name)
  mkdirSync(folder)
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', private: true }))
  const beside = ['vitest', '@types/node'].map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  )
  run(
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
    run(folder, 'npx', '--no', 'tempo-sim', 'replay', vector),
    /^1 passed, 0 failed, 0 skipped$/m,
  )
  for (const extension of ['js', 'ts']) writeFileSync(join(folder, `program.${extension}`), program)
  assert.equal(run(folder, process.execPath, 'program.js'), 'success\n')
  const options =
    '--strict --noEmit --skipLibCheck --module nodenext --target es2023 --types node'.split(' ')
  execFileSync(join(root, 'node_modules/.bin/tsc'), [...options, 'program.ts'], {
    cwd: folder,
    stdio: 'inherit',
  })
  console.log(
    `${name}: the command runs, and ${subpaths.length} entry points import with their types`,
  )
}

try {
  const [{ filename, files }] = JSON.parse(
    run(root, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch),
  )
  const strays = files.filter(({ path }: { path: string }) =>
    /(^|\/)(test|vectors|bench)\/|\.test\./.test(path),
  )
  assert.deepEqual(strays, [])

  const git = `git+${pathToFileURL(root).href}`
  check('tarball', join(scratch, filename))
  check('tarball-without-optional', join(scratch, filename), '--omit=optional')
  check('git', git)
  check('git-without-optional', git, '--omit=optional')
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
