import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { recordTransfers } from '../chain/rehearsal/transfers.js'
import { validatorList } from '../chain/rehearsal/validators.js'
import { command } from '../support/command.js'

let folder: string
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'rehearse-'))
})
afterAll(() => rmSync(folder, { recursive: true }))

const write = (name: string, content: unknown) =>
  writeFileSync(join(folder, name), JSON.stringify(content))
const read = (name: string) => readFileSync(join(folder, name), 'utf8')

function run(path: string, args = '') {
  return spawnSync(process.execPath, [path, ...args.split(' ')], { cwd: folder, encoding: 'utf8' })
}

test('the demo loses an entry, survives a failed ceremony, replays and exits 0', () => {
  const { status, stdout } = run(
    fileURLToPath(new URL('../../dist/scripts/start.js', import.meta.url)),
  )
  expect(stdout).toContain('Active entry 0 (Alder) is lost')
  expect(stdout).toContain('The ceremony of epoch 1 fails')
  expect(stdout).toContain('on 4 nonce lanes, to the same block hash')
  expect(status).toBe(0)
})

test('a sound set exits 0 with a JSON report, and its fixture can be inspected', () => {
  write('list.json', validatorList(4))
  const { status, stdout } = run(
    command,
    'rehearse migration --validators list.json --json --save out.json.gz',
  )
  expect(JSON.parse(stdout)).toMatchObject({
    ok: true,
    validators: validatorList(4).map(({ publicKey }) => ({ publicKey, outcome: 'migrated' })),
  })
  expect(status).toBe(0)
  expect(run(command, 'inspect out.json.gz').stdout).toContain('It was initialized in block 9')
})

test('text from a file stays text, in the terminal and in the page', () => {
  const text = '"><script>alert(1)</script>\u001b[2J\u202e'
  write('odd.json', validatorList(4, { 3: { name: text, inboundAddress: text } }))
  const { status, stdout } = run(
    command,
    'rehearse migration --validators odd.json --html odd.html',
  )
  expect(status).toBe(1)
  expect(stdout).toContain('</script>\\u001b[2J\\u202e')
  const page = read('odd.html')
  expect(page).toContain('&#34;&#62;&#60;script&#62;')
  for (const unsafe of ['\u001b', '\u202e']) expect(stdout + page).not.toContain(unsafe)
  expect(page).not.toMatch(/<script|<link|src=/)
})

test('a broken transfer exits 1, and no output replaces an input', async () => {
  write('t10.json', await recordTransfers('T10', [{ trailing: 4 }]))
  const broken = run(command, 'rehearse hardfork t10.json --to T11 --html t11.html')
  expect(broken.stdout).toContain('newly reverting')
  expect(broken.status).toBe(1)
  expect(read('t11.html')).toContain('4 trailing bytes')
  const clash = run(command, 'rehearse hardfork t10.json --to T12 --save ./t10.json')
  expect(clash).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('would be overwritten'),
  })
})

test("a proof is signed with a key file, here RFC 8032's first", () => {
  writeFileSync(
    join(folder, 'key'),
    '9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60\r\n',
  )
  const claim = `--chain-id 1 --address 0x${'11'.repeat(20)} --ingress 1.1.1.1:1 --egress 1.1.1.1`
  const { stdout } = run(command, `rehearse proof --key-file key ${claim} --json`)
  expect(JSON.parse(stdout).publicKey).toBe(
    '0xd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a',
  )
})
