// Joins the command's 400-odd modules into a few files: loading them one by one is most of its start.
import { rmSync } from 'node:fs'
import { build } from 'esbuild'

const outdir = 'dist/command'
rmSync(outdir, { recursive: true, force: true })
await build({
  // The workers are found beside the file that starts them, so everything lies in one folder.
  entryPoints: [
    'dist/scripts/tempo-sim.js',
    'dist/scripts/replay-worker.js',
    'dist/chain/server/recovery-worker.js',
  ],
  entryNames: '[name]',
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
})
