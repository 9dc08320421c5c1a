import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import {
  balanceOf,
  bob,
  forkOf,
  signed,
  startOrigin,
  temporaryFolder,
  transfer,
  word,
} from './chains.js'
import { methodNotFound, startProxy } from './proxy.js'

const payment = signed(2, [transfer(bob, 5n)])

async function warmed(servesProofs = true) {
  const origin = await startOrigin()
  if (!servesProofs) origin.proxy.refused.set('eth_getProof', methodNotFound)
  const forkCache = temporaryFolder()
  const file = join(forkCache, '1337', `${origin.node.head.hash}.v1`)
  const forkUrl = `${origin.proxy.url}/secret-key`
  await (await forkOf(origin, { forkCache, forkUrl })).send(payment)
  await origin.send(payment)
  origin.proxy.requests.length = 0
  return { origin, file, options: { forkCache, forkBlockNumber: 3 } }
}

test('a second fork fetches no state, whatever its URL', async () => {
  const { origin, file, options } = await warmed()
  const proxy = await startProxy((call) => origin.connection.request(call))
  const fork = await forkOf({ proxy }, options)
  await fork.send(payment)

  expect(fork.node.head.hash).toBe(origin.node.head.hash)
  expect([...proxy.calls('eth_getProof'), ...proxy.calls('eth_getCode')]).toEqual([])
  expect(readdirSync(options.forkCache, { recursive: true })).toHaveLength(2)
  expect(readFileSync(file, 'utf8')).not.toMatch(/secret|127\.0/)
})

test.each([true, false])('a damaged cache is not trusted (proofs: %s)', async (servesProofs) => {
  const { origin, file, options } = await warmed(servesProofs)
  const lines = readFileSync(file, 'utf8').split('\n')
  const damaged = lines.map((line, index) =>
    index % 2 ? `${line}1` : line.replace(/ 0x64$/, ' 0x65'),
  )
  writeFileSync(file, `\u0000junk\n${damaged.join('\n').slice(0, -7)}`)
  const fork = await forkOf(origin, options)
  await fork.send(payment)

  expect(fork.node.head.receiptsRoot).toBe(origin.node.head.receiptsRoot)
  expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(105))
})

test('values without proofs are kept, but only for an endpoint without proofs', async () => {
  const { origin, options } = await warmed(false)
  await (await forkOf(origin, options)).send(payment)
  expect(origin.proxy.calls('eth_getStorageAt')).toEqual([])

  origin.proxy.refused.clear()
  const fork = await forkOf(origin, options)
  await fork.send(payment)
  expect(fork.node.head.hash).toBe(origin.node.head.hash)
})

test('a folder that cannot be written is one warning', async () => {
  const forkCache = join(temporaryFolder(), 'file')
  writeFileSync(forkCache, '')
  const fork = await forkOf(await startOrigin(), { forkCache })

  expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(100))
  expect(fork.warnings).toEqual([expect.stringContaining('goes on without its cache')])
})
