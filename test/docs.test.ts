import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { examplesFolder } from './support/doc-examples.js'

const pages = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`)

test("the manual's examples pass strict tsc against the built package", () => {
  expect(readdirSync(examplesFolder)).toContain('README-1.test.ts')
  const { stdout, status } = spawnSync('npx', ['tsc', '-p', examplesFolder], { encoding: 'utf8' })
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 })
})

test.each(['README.md', ...pages])('the links of %s lead to files', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
  const broken = targets
    .map(([, target]) => join(dirname(page), target!))
    .filter((path) => !existsSync(path))
  expect(broken).toEqual([])
})

test('the README lists every page of the manual', () => {
  const readme = readFileSync('README.md', 'utf8')
  expect(pages.filter((page) => !readme.includes(`(${page})`))).toEqual([])
})
