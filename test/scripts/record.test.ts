import { execFile, spawn } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { Endpoint } from '../../chain/fork/endpoint.js'
import { bob, signed, startOrigin, temporaryFolder, transfer } from '../chain/fork/chains.js'
import { command } from '../support/command.js'

function run(cwd: string, ...args: string[]) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, [command, ...args], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    )
  })
}

test('record writes a file that replay passes with no endpoint', async () => {
  const [{ proxy }, folder] = [await startOrigin(), temporaryFolder()]
  const recorded = await run(folder, 'record', '--rpc-url', proxy.url, '--from', '2', '--to', '0x3')
  expect(recorded).toMatchObject({ status: 0, stdout: expect.stringContaining('transactions: 2') })

  const replayed = await run(folder, 'replay', 'chain-1337-blocks-2-3.json')
  expect(replayed).toMatchObject({ status: 0, stdout: '1 passed, 0 failed, 0 skipped\n' })
})

test('record still writes a block that we disagree with, and exits with 1', async () => {
  const [{ proxy }, folder] = [await startOrigin(), temporaryFolder()]
  // Cheats changed the state of block 1, and no endpoint tells of those.
  const flags = ['--rpc-url', proxy.url, '--from', '1', '--out', 'incident.json.gz', '--json']
  const { status, stdout } = await run(folder, 'record', ...flags)

  expect(status).toBe(1)
  expect(JSON.parse(stdout)).toMatchObject({
    agrees: false,
    difference: { block: '1', field: 'stateRoot' },
  })
  expect(readdirSync(folder)).toEqual(['incident.json.gz'])
})

test('record names a failure without the key, writes nothing, and exits with 2', async () => {
  const [{ proxy }, folder] = [await startOrigin(), temporaryFolder()]
  const flags = ['--rpc-url', `${proxy.url}/secret-key`, '--from', '2', '--to', '9']

  expect(await run(folder, 'record', ...flags)).toEqual({
    status: 2,
    stdout: '',
    stderr: `error: ${proxy.url} has no block 9\n`,
  })
  expect(readdirSync(folder)).toEqual([])
})

test('node --fork-url mines the same next block as the node that it forks', async () => {
  const [origin, folder] = [await startOrigin(), temporaryFolder()]
  const payment = signed(2, [transfer(bob, 5n)])
  await origin.send(payment)
  const fork = ['--fork-url', origin.proxy.url, '--fork-block-number', '3', '--fork-cache', folder]
  const child = spawn(process.execPath, [
    command,
    'node',
    '--port',
    '0',
    '--clock-step',
    '500',
    ...fork,
  ])
  onTestFinished(() => void child.kill('SIGKILL'))
  let output = ''
  for await (const chunk of child.stdout) {
    output += chunk
    if (/Listening on .*\n/.test(output)) break
  }

  const node = new Endpoint(`http://${/Listening on (\S+)/.exec(output)?.[1]}`)
  const receipt = await node.request('eth_sendRawTransactionSync', payment)
  expect(receipt.field('blockHash').value).toBe(origin.node.head.hash)
  expect(readdirSync(folder)).toEqual(['1337'])
})

test('rehearse hardfork takes its blocks from --fork-url', async () => {
  const [{ proxy }, folder] = [await startOrigin({ hardfork: 'T12' }), temporaryFolder()]
  const flags = ['--fork-url', proxy.url, '--fork-block-number', '2', '--blocks', '1', '--json']
  const { stdout } = await run(folder, 'rehearse', 'hardfork', '--to', 'T13', ...flags)
  expect(JSON.parse(stdout)).toMatchObject({
    source: 'blocks 2 to 2 of chain 1337',
    totals: { transactions: 1 },
  })
})

test.each([
  [
    'a.json',
    'record --rpc-url none --from 1 --genesis a.json --out a.json',
    'would be overwritten',
  ],
  ['a.json', 'replay --junit a.json .', 'would write XML to a.json'],
  ['run', 'replay run --junit run', 'would be overwritten'],
])('%s is left as it is by %s', async (name, line, message) => {
  const folder = temporaryFolder()
  writeFileSync(join(folder, name), '{}')
  const result = await run(folder, ...line.split(' '))
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) })
  expect(readFileSync(join(folder, name), 'utf8')).toBe('{}')
})
