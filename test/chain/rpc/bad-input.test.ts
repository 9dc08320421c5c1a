import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { RpcError } from '../../../chain/index.js'
import { methodTable } from '../../../chain/rpc/method-table.js'
import { maxUint256, pathUsd, start, stranger, transfer, word } from './support.js'

test.each([
  [{ method: 'eth_blocknumber' }, -32601, 'Method not found', 'did you mean eth_blockNumber?'],
  [{ method: 'constructor' }, -32601, 'Method not found'],
  [{ method: 7 }, -32600, 'method must be a string'],
  [undefined, -32600, 'method must be a string'],
  [{ method: 'eth_getCode' }, -32602, 'missing value for required argument 0'],
  [{ method: 'eth_getCode', params: {} }, -32602, 'expected an array'],
  [{ method: 'eth_getCode', params: ['0x12'] }, -32602, 'params[0]: must have 40 hex digits'],
  [{ method: 'eth_getCode', params: [stranger, 'newest'] }, -32602, 'one of latest, pending'],
  [{ method: 'eth_getCode', params: [stranger, {}] }, -32602, 'blockHash or blockNumber'],
  [{ method: 'anvil_mine', params: [100_001] }, -32602, 'up to 100000 blocks'],
])('the request %j is refused by name', async (request, code, text, data?) => {
  const { sim } = await start()

  await expect(sim.request(request as any)).rejects.toMatchObject({
    name: 'RpcError',
    code,
    message: expect.stringContaining(text),
    data,
  })
})

test('the manual names every method', () => {
  const manual = readFileSync(new URL('../../../docs/rpc.md', import.meta.url), 'utf8')
  const isOurs = (name: string) => /^(eth|net|web3|txpool|anvil|evm|personal)_/.test(name)

  expect(
    [...methodTable.keys()].filter((name) => isOurs(name) && !manual.includes(`\`${name}\``)),
  ).toEqual([])
})

const dev = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266'
const junk = fc.jsonValue({ maxDepth: 2 })
const mostly = (likely: fc.Arbitrary<unknown>) => fc.oneof({ arbitrary: likely, weight: 30 }, junk)
const some = (fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc
    .uniqueArray(fc.constantFrom(...Object.keys(fields)), { maxLength: 4 })
    .chain((names) =>
      fc.record(Object.fromEntries(names.map((name) => [name, mostly(fields[name]!)]))),
    )
const list = (item: fc.Arbitrary<unknown>) => fc.array(mostly(item), { maxLength: 2 })

const address = fc.constantFrom(dev, stranger, pathUsd, `0x${'0'.repeat(40)}`)
const quantity = fc
  .constantFrom(
    0n,
    1n,
    2n,
    10n ** 6n,
    10n ** 11n,
    2n ** 53n,
    2n ** 64n - 1n,
    2n ** 128n - 1n,
    maxUint256,
  )
  .map((value) => `0x${value.toString(16)}`)
const bytes = fc.constantFrom(
  '0x',
  '0xef',
  '0xef0100',
  '0x5f5ffd',
  '0x76c0',
  word(1),
  transfer(1n).data,
)
const block = fc.oneof(quantity, fc.constantFrom('latest', 'pending', 'earliest', word(1)))
const keyType = fc.constantFrom('secp256k1', 'p256', 'webAuthn')
const signature = fc.record({
  ...{
    type: keyType,
    r: quantity,
    s: quantity,
    yParity: fc.constant('0x1'),
    preHash: fc.boolean(),
  },
  ...{ pubKeyX: fc.constant(word(1)), pubKeyY: fc.constant(word(2)), webauthnData: bytes },
})
const delegation = { address, chainId: quantity, nonce: fc.constant('0x0') }
const request = some({
  ...{ from: address, to: address, data: bytes, value: quantity, gas: quantity, nonce: quantity },
  ...{ gasPrice: quantity, maxFeePerGas: quantity, maxPriorityFeePerGas: quantity, type: quantity },
  ...{ nonceKey: quantity, feeToken: address, validBefore: quantity, validAfter: quantity },
  ...{ keyType, keyId: address, keyData: bytes, feePayerSignature: signature },
  calls: list(some({ to: address, data: bytes, value: quantity })),
  accessList: list(fc.record({ address, storageKeys: list(fc.constant(word(1))) })),
  authorizationList: list(
    fc.record({ ...delegation, r: quantity, s: quantity, yParity: quantity }),
  ),
  aaAuthorizationList: list(fc.record({ ...delegation, signature })),
  keyAuthorization: fc.record({
    chainId: fc.constant('0x539'),
    keyType,
    keyId: address,
    signature,
  }),
}).map((fields) => ({ from: dev, to: pathUsd, ...fields }))
const slots = fc.dictionary(quantity, quantity, { maxKeys: 2, noNullPrototype: true })
const stateOverrides = fc.dictionary(
  address,
  some({ code: bytes, nonce: quantity, balance: quantity, state: slots, stateDiff: slots }),
  { maxKeys: 2 },
)
const blockOverrides = some({
  ...{ number: quantity, time: quantity, gasLimit: quantity, feeRecipient: address },
  ...{ baseFeePerGas: quantity, blobBaseFee: quantity, prevRandao: quantity },
})
const query = some({ address, topics: list(bytes), fromBlock: block, toBlock: block })
const plan = fc.record({
  validation: fc.boolean(),
  returnFullTransactions: fc.boolean(),
  blockStateCalls: list(some({ calls: list(request), stateOverrides, blockOverrides })),
})
const anything = fc.oneof(
  address,
  quantity,
  bytes,
  block,
  fc.boolean(),
  query,
  list(quantity),
  junk,
)

const names = [...methodTable.keys()].filter((name) => !name.endsWith('Sync'))
const trials = [
  'eth_call',
  'eth_estimateGas',
  'eth_createAccessList',
  'eth_fillTransaction',
  'eth_sendTransaction',
]

test.each([
  ['any method', fc.tuple(fc.constantFrom(...names), fc.array(anything, { maxLength: 4 })), 4_000],
  [
    'trial calls',
    fc.tuple(
      fc.constantFrom(...trials),
      fc.tuple(request, fc.constant('latest'), stateOverrides, blockOverrides),
    ),
    1_200,
  ],
  [
    'simulations',
    fc.tuple(fc.constantFrom('eth_simulateV1', 'tempo_simulateV1'), fc.tuple(plan)),
    500,
  ],
])(
  'odd arguments to %s give plain JSON or a named error',
  { timeout: 60_000 },
  async (_, requests, numRuns) => {
    const { sim: base, send } = await start({ timestamp: 1_000, clock: { stepMs: 500 } })
    await send(transfer(1n))
    const answers = { results: 0, errors: 0 }

    await fc.assert(
      fc.asyncProperty(requests as fc.Arbitrary<[string, unknown[]]>, async ([method, params]) => {
        const sim = await base.branch()
        try {
          const result = await sim.request({ method, params })
          expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result)
          answers.results++
        } catch (error: any) {
          if (!(error instanceof RpcError)) throw error
          if (error.message.startsWith('internal error')) throw error.cause
          answers.errors++
        } finally {
          await sim.close()
        }
      }),
      { seed: 4, numRuns },
    )
    expect(Math.min(answers.results, answers.errors)).toBeGreaterThan(numRuns / 50)
  },
)
