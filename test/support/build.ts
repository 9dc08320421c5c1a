import { spawnSync } from 'node:child_process'

/** Tests of the command, of workers and of the docs run the built package. */
export default function build(): void {
  const { status } = spawnSync('npm', ['run', '--silent', 'build'], {
    stdio: 'inherit',
    shell: process.platform === 'win32',
  })
  if (status !== 0) throw new Error('the build failed')
}
