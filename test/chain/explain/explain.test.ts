import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { parseAbi, toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import type { GasPart } from '../../../chain/explain/explanation.js'
import { FieldNames } from '../../../chain/explain/fields.js'
import { gasBreakdown } from '../../../chain/explain/gas.js'
import { recordTrace } from '../../../chain/explain/trace.js'
import { positionOf } from '../../../chain/replay/fixture.js'
import { FixtureChain } from '../../../chain/replay/fixture-chain.js'
import { readFixture } from '../../../chain/replay/read-fixture.js'
import { AbiDescriber } from '../../../precompiles/describe/abi-describer.js'
import { bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { max } from '../../../protocol/math.js'
import { callsOf } from '../../../protocol/transaction/transaction.js'
import { readJsonFile } from '../../../scripts/cli/files.js'
import { forwardedInput, forwarder } from '../../evm/bytecode.js'
import { vectorsFolder } from '../replay/vectors.js'
import {
  alice,
  alphaUsd,
  bob,
  code,
  contract,
  pathUsd,
  rpc,
  send,
  signed,
  startTime,
  steppedSimulator,
  transfer,
} from './scene.js'

const leaves = (parts: readonly GasPart[]): GasPart[] =>
  parts.flatMap((part) => (part.kind === 'call' ? leaves(part.parts) : [part]))
const sum = (parts: readonly GasPart[]) => parts.reduce((total, { gas }) => total + gas, 0n)

describe('the fate of a transaction', () => {
  test('goes from queued for a nonce to pending to mined', async () => {
    const sim = await steppedSimulator({ mining: 'manual' })
    const hash = await send(sim, [transfer(1n)], { nonce: 1n })
    expect(await sim.explain(hash)).toMatchObject({ status: 'queued', waitsForNonce: 0n })
    await send(sim, [transfer(1n)])
    expect(await sim.explain(hash)).toMatchObject({ status: 'pending' })
    await sim.mine()
    const mined = { status: 'mined', result: 'success', blockNumber: 1n, transactionIndex: 1 }
    expect(await sim.explain(hash)).toMatchObject(mined)
  })

  test('is replaced, expired, evicted or refused, with the cause', async () => {
    const sim = await steppedSimulator({ mining: 'manual' })
    const replaced = await send(sim, [transfer(1n)])
    const by = await send(sim, [transfer(2n)], {
      maxFeePerGas: 10n ** 11n,
      maxPriorityFeePerGas: 9n,
    })
    const expired = await send(sim, [transfer(3n)], { nonceKey: 1n, validBefore: startTime + 20n })
    await sim.increaseTime({ seconds: 30 })
    await sim.deal({ token: pathUsd, account: alice, amount: 0 })
    const refused = signed([transfer(4n)], { chainId: 1n })
    await expect(rpc(sim, 'eth_sendRawTransaction', refused.raw)).rejects.toThrow()

    expect(await sim.explain(replaced)).toMatchObject({ status: 'replaced', by })
    expect(await sim.explain(expired)).toMatchObject({ status: 'expired' })
    expect(await sim.explain(by)).toMatchObject({ status: 'evicted', reason: 'InsufficientFunds' })
    expect((await sim.explain(refused.hash)).text).toContain('refused (InvalidChainId)')
  })

  test('names the block that a reorg or a revert took away', async () => {
    const sim = await steppedSimulator({ mining: 'manual' })
    const snapshot = await sim.snapshot()
    const hash = await send(sim, [transfer(1n)])
    await sim.mine()
    const undoneBlock = { number: 1n, hash: (await rpc(sim, 'eth_getBlockByNumber', '0x1')).hash }
    await sim.reorg({ depth: 1 })
    expect(await sim.explain(hash)).toMatchObject({ status: 'pending', undoneBlock })
    await sim.revert(snapshot)
    expect(await sim.explain(hash)).toMatchObject({ status: 'undone', undoneBlock })
  })

  test('is unknown for a strange or a pruned hash, and a bad hash is named', async () => {
    const sim = await steppedSimulator({ history: 1 })
    expect(await sim.explain(`0x${'ab'.repeat(32)}`)).toMatchObject({ status: 'unknown' })
    const hash = await send(sim, [transfer(1n)])
    await sim.mine({ blocks: 3 })
    expect((await sim.explain(hash)).message).toContain('mined before block 3')
    await expect(sim.explain('0x12')).rejects.toThrow(/^hash: /)
  })
})

describe('a mined transaction', () => {
  test('shows changes by field, and gas at the prices of T3', async () => {
    const sim = await steppedSimulator({ hardfork: 'T3' })
    await sim.deal({ token: alphaUsd, account: alice, amount: 100 })
    const hash = await send(sim, [transfer(7n)])
    const explanation: any = await sim.explain(hash)

    const inToken = explanation.changes.filter(({ address }: any) => address === alphaUsd)
    expect(inToken).toMatchObject([
      { field: `balances[${alice}]`, before: '100', after: '93' },
      { field: `balances[${bob}]`, before: '0', after: '7' },
    ])
    expect(explanation.changes).toContainEqual(
      expect.objectContaining({ address: alice, field: 'account.nonce', before: '0', after: '1' }),
    )
    expect(explanation.events[0]).toMatchObject({ name: 'Transfer', args: { to: bob, amount: 7n } })

    const parts = leaves(explanation.gas.parts)
    const gasOf = (label: string) => parts.find((part) => part.label === label)?.gas
    expect(gasOf('transaction')).toBe(21_000n)
    expect(gasOf('nonce')).toBe(250_000n)
    expect(gasOf(`load balances[${alice}] = 100`)).toBe(2_100n)
    expect(gasOf(`store balances[${alice}]: 100 -> 93`)).toBe(2_900n)
    expect(gasOf(`store balances[${bob}]: 0 -> 7`)).toBe(250_100n)
    expect(gasOf(`emit an event of ${alphaUsd}`)).toBe(375n + 3n * 375n + 8n * 32n)
    const receipt = await rpc(sim, 'eth_getTransactionReceipt', hash)
    expect(sum(parts)).toBe(BigInt(receipt.gasUsed))
    expect(explanation.text).toContain(` 2900    store balances[${alice}]: 100 -> 93\n`)
  })

  test('runs again after the cheats and the transactions before it', async () => {
    const sim = await steppedSimulator({ mining: 'manual' })
    await sim.deal({ token: alphaUsd, account: alice, amount: 10 })
    await send(sim, [transfer(6n)])
    const hash = await send(sim, [transfer(1n), transfer(6n)], { nonce: 1n })
    await sim.mine({ blocks: 2 })
    const { failure, text }: any = await sim.explain(hash)
    expect(failure).toMatchObject({
      name: 'InsufficientBalance',
      args: { available: 3n, required: 6n, token: alphaUsd },
      address: alphaUsd,
      callIndex: 1,
    })
    expect(text).toContain('reverted with InsufficientBalance(available: 3, required: 6')
  })

  test("names a contract's error by a given ABI, also over RPC", async () => {
    const sim = await steppedSimulator()
    const abi = parseAbi(['error Closed()'])
    const selector = toFunctionSelector('Closed()')
    await sim.setCode({ address: contract, code: code(`${selector} 0 MSTORE 4 28 REVERT`) })
    const hash = await send(sim, [{ to: contract }])
    const unnamed = { name: undefined, data: selector }
    expect(await sim.explain(hash)).toMatchObject({ failure: unnamed })
    expect(await sim.explain(hash, { abi })).toMatchObject({ failure: { name: 'Closed' } })
    expect(await rpc(sim, 'sim_explain', hash, { abi })).toMatchObject({
      failure: { name: 'Closed', address: contract },
      gas: { limit: '0x1e8480' },
    })
    await expect(rpc(sim, 'sim_explain', hash, { abi: [{ type: 'error' }] })).rejects.toThrow(
      /name/,
    )
  })

  test('shows a halt, a refund and the calldata floor', async () => {
    const sim = await steppedSimulator({ hardfork: 'T3' })
    await sim.setCode({ address: contract, code: code('0 0 SSTORE') })
    await sim.setStorage({ address: contract, slot: 0, value: 1 })
    const explain = async (call: object, fields: object): Promise<any> =>
      sim.explain(await send(sim, [call], fields))

    const halted = await explain(transfer(1n), { gasLimit: 300_000n })
    expect(halted).toMatchObject({ result: 'halt', failure: { name: 'OutOfGas' } })
    expect(leaves(halted.gas.parts).at(-1)?.kind).toBe('halt')
    expect(sum(leaves(halted.gas.parts))).toBe(300_000n)

    const cleared = await explain({ to: contract }, { nonce: 1n })
    expect(cleared.gas).toMatchObject({ refunded: 4_800n, used: 21_000n + 5_004n - 4_800n })
    expect(cleared.changes).toContainEqual(
      expect.objectContaining({ field: 'slot 0x0', before: '0x1', after: '0x0' }),
    )

    const padded = await explain({ to: bob, data: `0x${'ff'.repeat(100)}` }, { nonce: 2n })
    expect(padded.gas.parts.at(-1)).toMatchObject({ kind: 'floor', gas: 100n * (40n - 16n) })
  })

  test('nests the loads of a precompile below the contract that called it', async () => {
    const sim = await steppedSimulator()
    await sim.setCode({ address: contract, code: bytesToHex(forwarder('CALL')) })
    const data = bytesToHex(forwardedInput(alphaUsd, hexToBytes(transfer(5n).data)))
    const { gas }: any = await sim.explain(await send(sim, [{ to: contract, data }]))
    const inner = gas.parts.at(-1).parts[0]
    expect(inner).toMatchObject({ kind: 'call', address: alphaUsd, result: 'revert' })
    expect(inner.parts.at(-1).label).toBe(`load balances[${contract}] = 0`)
    const policy = `load tokenTransferPolicies[${alphaUsd}].policyId = 0, .isSet = false`
    expect(inner.parts).toContainEqual(expect.objectContaining({ label: policy }))
    expect(gas.parts.at(-1).parts.slice(-2)).toMatchObject([
      { kind: 'log', gas: 750n },
      { kind: 'bytecode' },
    ])
  })
})

test('loads, stores and charges alone add up to the gas that a real node recorded', async () => {
  const files = readdirSync(vectorsFolder, { recursive: true, encoding: 'utf8' })
    .filter((file) => /^(dex|fees|keychain|tokens).*\.t3\.json\.gz$/.test(file))
    .sort()
    .filter((_, index) => index % 8 === 0)
  let checked = 0
  for (const file of files) {
    const fixture = readFixture(readJsonFile(join(vectorsFolder, file)))
    const chain = new FixtureChain(fixture)
    const describer = new AbiDescriber(chain.network.precompiles)
    for (const block of fixture.blocks) {
      const run = await chain.execute(block)
      const index = run.transactions.findLastIndex(({ outcome }) => outcome)
      const { signed: last, outcome } = run.transactions[index] ?? {}
      if (last && outcome && block.kind === 'environment') {
        const trace = await recordTrace(last, async (tracer) => {
          await chain.execute(block, (each) => (each === index ? tracer : undefined))
          return outcome
        })
        const protocol = chain.network.protocolAt(positionOf(block).timestamp)
        const fields = new FieldNames(protocol.precompiles, trace.preimages)
        const { parts, refunded } = gasBreakdown(trace, { protocol, describer, fields })
        const kinds = leaves(parts).map(({ kind }) => kind)
        // These two are remainders by their nature. Any other remainder is left out of the sum.
        if (!kinds.includes('halt') && !kinds.includes('bytecode')) {
          const reported = leaves(parts).filter(({ kind }) => kind !== 'other' && kind !== 'floor')
          const calldata = callsOf(last.transaction).flatMap(({ data }) => [...data])
          const floor = calldata.reduce((gas, byte) => gas + (byte ? 40n : 10n), 21_000n)
          expect(max(sum(reported) - refunded, floor), file).toBe(
            block.transactions[index]?.expect?.gasUsed,
          )
          checked++
        }
      }
      chain.advance(run)
    }
  }
  expect(checked).toBeGreaterThan(30)
})
