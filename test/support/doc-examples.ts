import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../..', import.meta.url))
export const examplesFolder = join(root, '.examples')

/** Writes each `ts` block of the manual as a file, with a test that runs it unless it is a test. */
export function extractDocExamples(): void {
  rmSync(examplesFolder, { recursive: true, force: true })
  mkdirSync(examplesFolder)
  const pages = [
    'README.md',
    ...readdirSync(join(root, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ]
  for (const page of pages) {
    const blocks = readFileSync(join(root, page), 'utf8').matchAll(/^```ts\n(.*?)^```$/gms)
    for (const [index, [, code = '']] of [...blocks].entries()) {
      const name = `${basename(page, '.md')}-${index + 1}`
      const write = (extension: string, text: string) =>
        writeFileSync(join(examplesFolder, name + extension), text)
      if (/from '(tempo-sim\/)?vitest'/.test(code)) {
        write('.test.ts', code)
        continue
      }
      write('.ts', code)
      write(
        '.test.ts',
        `import { test } from 'vitest'\ntest('example ${index + 1} of ${page} runs', async () => { await import('./${name}.js') })\n`,
      )
    }
  }
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'NodeNext',
    target: 'ES2023',
    types: ['node'],
  }
  writeFileSync(join(examplesFolder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
}
