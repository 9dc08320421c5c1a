import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { createPublicClient, http } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { devAccounts } from '../../chain/dev/accounts.js'
import { alphaUsd, bob, signed, transfer } from '../chain/explain/scene.js'
import { foundryBinary } from '../support/anvil.js'
import { command } from '../support/command.js'

const run = promisify(execFile)

async function startNode(flags: string[] = [], nodeFlags: string[] = []) {
  const child = spawn(process.execPath, [...nodeFlags, command, 'node', '--port', '0', ...flags])
  onTestFinished(() => void child.kill('SIGKILL'))
  let output = ''
  const address = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk
        const found = /^Listening on (127\.0\.0\.1:\d+)\n/m.exec(output)?.[1]
        if (found) resolve(found)
      })
    }
    child.once('close', () => reject(new Error(output)))
  })
  const url = `http://${address}`
  const client = createPublicClient({ transport: http(url), pollingInterval: 20, cacheTime: 0 })
  const rpc = (method: string, ...params: unknown[]): Promise<any> =>
    client.request({ method, params } as any)
  return { child, url, client, rpc, output }
}

function temporaryFile(name: string, content: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'node-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, name), content)
  return join(folder, name)
}

test('cast sends and calls, and SIGINT ends the node cleanly', async () => {
  const { url, child } = await startNode()
  const cast = async (...args: string[]) =>
    (await run(foundryBinary('cast'), [...args, '--rpc-url', url])).stdout
  const key = ['--private-key', devAccounts[0].privateKey]
  const receipt = await cast(
    'send',
    alphaUsd,
    'transfer(address,uint256)',
    bob,
    '5',
    ...key,
    '--json',
  )
  expect(JSON.parse(receipt).status).toBe('0x1')
  expect(await cast('call', alphaUsd, 'balanceOf(address)(uint256)', bob)).toBe('5\n')

  child.kill('SIGINT')
  expect(await once(child, 'exit')).toEqual([0, null])
})

test('one script with a stepped clock gives the same blocks in two processes', async () => {
  const script = async () => {
    const { rpc } = await startNode(['--timestamp', '1800000000', '--clock-step', '500'])
    await rpc('eth_sendRawTransaction', signed([transfer(1n)]).raw)
    await rpc('tempo_fundAddress', bob)
    await rpc('evm_increaseTime', 60)
    await rpc('eth_sendTransaction', { from: devAccounts[1].address, ...transfer(2n) })
    await rpc('anvil_mine', '0x2')
    return rpc('eth_getBlockByNumber', 'latest', false)
  }
  const first = await script()
  expect(Number(first.number)).toBeGreaterThanOrEqual(4)
  expect((await script()).hash).toBe(first.hash)
})

test("anvil's flags set up the chain, and viem is never loaded", async () => {
  const hook = `export const resolve = (name, context, next) => { if (/^(viem|ox)\\b/.test(name)) throw new Error('loaded ' + name); return next(name, context) }`
  const register = `import { register } from 'node:module'; register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)})`
  const { client, rpc } = await startNode(
    '--chain-id 7 --hardfork t3 --gas-limit 400000000 --timestamp 1000 --no-mining'.split(' '),
    ['--import', `data:text/javascript,${encodeURIComponent(register)}`],
  )
  await rpc('eth_sendRawTransaction', signed([transfer(1n)], { chainId: 7n }).raw)
  expect(await client.getBlock()).toMatchObject({
    number: 0n,
    gasLimit: 400_000_000n,
    timestamp: 1000n,
  })
  expect(await rpc('tempo_forkSchedule')).toMatchObject({ active: 'T3' })
})

test('--init takes a genesis, --block-time mines, and SIGTERM stops both', async () => {
  const genesis = {
    config: { chainId: 9 },
    gasLimit: '0x1dcd6500',
    alloc: { [bob]: { nonce: '0x5' } },
  }
  const path = temporaryFile('genesis.json', JSON.stringify(genesis))
  const { client, child } = await startNode(['--init', path, '--block-time', '0.02'])
  expect([await client.getChainId(), await client.getTransactionCount({ address: bob })]).toEqual([
    9, 5,
  ])
  await expect.poll(() => client.getBlockNumber(), { timeout: 60_000 }).toBeGreaterThan(1n)
  child.kill('SIGTERM')
  expect(await once(child, 'exit')).toEqual([0, null])
})

test('a taken port and bad flags end with status 2 and a message', async () => {
  const { url } = await startNode(['--instances'])
  const cases = [
    [['--port', new URL(url).port], 'the port is taken'],
    [['--port', '0', '--hardfork', 'T99'], 'T99'],
    [['--port', '0', '--preimages'], '--preimages needs --data-dir'],
    [['--port', '0', '--fork-block-number', '3'], '--fork-block-number needs --fork-url'],
    [['--port', '0', '--no-mining', '--block-time', '1'], 'cannot be used with'],
    [['--port', '0', '--genesis', temporaryFile('bad.json', '{')], 'bad.json'],
  ] as const
  for (const [flags, message] of cases) {
    await expect(
      run(process.execPath, [command, 'node', ...flags], { timeout: 60_000 }),
    ).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    })
  }
})

test('--data-dir refuses a second node, and serves past proofs after a kill', async () => {
  const flags = ['--data-dir', `${temporaryFile('chain', '')}.d`]
  const first = await startNode([...flags, '--chain-id', '7'])
  await first.rpc('anvil_setNonce', bob, '0x1')
  await first.rpc('anvil_mine', '0x2')
  const proof = await first.rpc('eth_getProof', bob, [], 'latest')
  await first.rpc('anvil_setNonce', bob, '0x2')
  await first.rpc('anvil_mine')
  await expect(startNode(flags)).rejects.toThrow(`in use by process ${first.child.pid}`)
  first.child.kill('SIGKILL')
  await once(first.child, 'close')

  const { rpc, child } = await startNode(flags)
  expect(await rpc('eth_chainId')).toBe('0x7')
  expect(await rpc('eth_getTransactionCount', bob, 'latest')).toBe('0x2')
  expect(await rpc('eth_getProof', bob, [], '0x2')).toEqual({ ...proof, nonce: '0x1' })
  child.kill('SIGKILL')
  await once(child, 'close')
})

test('the funded accounts are listed for a new dev chain, and not for a saved one', async () => {
  const flags = ['--data-dir', join(dirname(temporaryFile('note', '')), 'chain')]
  const first = await startNode(flags)
  expect(first.output).toContain(devAccounts[0].privateKey)
  first.child.kill('SIGINT')
  await once(first.child, 'exit')
  expect((await startNode(flags)).output).not.toContain('Funded')
})

test('a file and a folder are not taken for each other', async () => {
  const file = temporaryFile('genesis.json', '{}')
  await expect(startNode(['--data-dir', file])).rejects.toThrow('is a file, so it cannot be the')
  await expect(startNode(['--init', dirname(file)])).rejects.toThrow('read it: it is a folder')
})
