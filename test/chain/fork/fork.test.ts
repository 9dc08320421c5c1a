import { describe, expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import { maxUint256 } from '../../../protocol/bytes.js'
import { replayJson } from '../replay/vectors.js'
import {
  alice,
  balanceOf,
  bob,
  forkOf,
  hashKeeper,
  keepHash,
  signed,
  startOrigin,
  store,
  transfer,
  word,
  write,
} from './chains.js'
import { methodNotFound } from './proxy.js'

/** The hashes of these two slots share their first six nibbles, 1a81bd. */
const twins = [5167n, 12437n] as const
const emptyTarget = '0x00000000000000000000000000000000000c0de5'

describe('a fork of our own node', () => {
  test.each(['T0', 'T3', 'T7', 'T13'])(
    'mines the same blocks as that node at %s',
    async (hardfork) => {
      const origin = await startOrigin({ hardfork })
      const fork = await forkOf(origin)
      const expiring = { nonceKey: maxUint256, validBefore: 25n }
      for (const raw of [
        signed(2, [transfer(bob, 5n), transfer(emptyTarget, 7n)]),
        signed(0, [transfer(alice, 1n)], { sender: 1, nonceKey: 9n, feeToken: devTokens.pathUSD }),
        signed(0, [transfer(bob, 1n)], hardfork === 'T0' ? { nonceKey: 3n } : expiring),
        signed(3, [keepHash(0), write(100n, 0n)]),
        signed(0, [{ to: undefined as any, data: '0x600160005560016000f3' }], { sender: 2 }),
      ]) {
        await origin.send(raw)
        await fork.send(raw)
        expect(fork.node.head.hash).toBe(origin.node.head.hash)
      }
      expect(fork.node.head.number).toBe(8n)
      expect(fork.warnings).toEqual([])
    },
  )

  test('starts at forkBlockNumber, and sees nothing after it', async () => {
    const origin = await startOrigin()
    const fork = await forkOf(origin, { forkBlockNumber: 2 })

    expect(await fork.rpc('eth_blockNumber')).toBe('0x2')
    expect(await fork.rpc('eth_getStorageAt', store.address, word(100))).toBe(word(0))
    await fork.send(signed(1, [write(100n, 1n), write(200n, 2n)]))
    expect(fork.node.head.hash).toBe(origin.node.head.hash)
  })

  test('finds the sibling that a removed slot or account leaves behind', async () => {
    const origin = await startOrigin()
    const fork = await forkOf(origin)
    for (const chain of [origin, fork]) {
      await chain.rpc('anvil_setCode', hashKeeper.address, '0x')
      await chain.send(signed(2, [write(200n, 0n)]))
    }
    expect(fork.node.head.hash).toBe(origin.node.head.hash)
    expect(fork.warnings).toEqual([])
  })

  test('learns the epoch length and carries the committee over a boundary', async () => {
    const origin = await startOrigin({ epochs: { validators: 1, length: 7 } })
    await origin.rpc('anvil_mine', 14)
    const fork = await forkOf(origin)
    await fork.rpc('anvil_mine', 3)
    await origin.rpc('anvil_mine', 3)

    expect(fork.node.chain.network.config.epochLength).toBe(7n)
    const members = [{ to: '0xc077e00000000000000000000000000000000000', data: '0xb2a275f9' }]
    expect(fork.node.head.number).toBe(20n)
    expect(await fork.rpc('eth_call', ...members)).toBe(await origin.rpc('eth_call', ...members))
  })

  test('reverts, reorgs and branches', async () => {
    const fork = await forkOf(await startOrigin())
    const snapshot = await fork.rpc('evm_snapshot')
    await fork.send(signed(2, [transfer(bob, 5n)]))
    const branch = await fork.node.branch()
    await fork.rpc('evm_revert', snapshot)

    expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(100))
    expect(await branch.chain.withState(() => branch.state.storage(store.address, 200n))).toBe(2n)
    await expect(fork.node.reorg(1n, [])).rejects.toThrow('history is kept from block 3 on')
  })

  test('exports its own blocks, with ancestors from before the fork point', async () => {
    const fork = await forkOf(await startOrigin())
    await fork.send(signed(2, [keepHash(1), write(100n, 0n)]))
    const fixture = await fork.rpc('sim_exportBlock', 'latest')

    expect(fixture.witness.headers).toHaveLength(3)
    expect(await replayJson(fixture)).toEqual({ status: 'passed' })
  })
})

describe('round trips', () => {
  test('a payment takes two, and a second one between the same accounts none', async () => {
    const origin = await startOrigin()
    const fork = await forkOf(origin)
    const { requests } = origin.proxy
    requests.length = 0
    await fork.send(signed(2, [transfer(bob, 5n)]))
    expect(requests.length).toBeLessThanOrEqual(2)

    requests.length = 0
    await fork.rpc('eth_call', balanceOf(bob))
    await fork.send(signed(3, [transfer(bob, 5n)]))
    expect(requests).toEqual([])
  })

  test('a proof of many slots takes one', async () => {
    const origin = await startOrigin()
    const fork = await forkOf(origin)
    origin.proxy.requests.length = 0
    const params = [store.address, Array.from({ length: 300 }, (_, slot) => word(slot)), 'latest']

    expect(await fork.rpc('eth_getProof', ...params)).toEqual(
      await origin.rpc('eth_getProof', ...params),
    )
    expect(origin.proxy.requests).toHaveLength(1)
  })

  test('reads that miss at the same time share them', async () => {
    const origin = await startOrigin()
    const fork = await forkOf(origin)
    origin.proxy.requests.length = 0
    const balances = await Promise.all(
      devAccounts.slice(1).map(({ address }) => fork.rpc('eth_call', balanceOf(address))),
    )
    expect(balances).toEqual(Array(9).fill(word(2n ** 64n - 1n)))
    expect(origin.proxy.requests.length).toBeLessThanOrEqual(3)
  })
})

describe('where roots cannot be real', () => {
  const window = { code: -32602, message: 'distance to target block exceeds maximum proof window' }

  test('a sibling too deep to search for costs the roots, and no value', async () => {
    const origin = await startOrigin()
    await origin.send(signed(2, [write(twins[0], 1n), write(twins[1], 2n)]))
    const fork = await forkOf(origin)
    await fork.send(signed(3, [write(twins[0], 0n)]))
    await fork.send(signed(4, [write(100n, 9n)]))

    expect(fork.warnings).toEqual([expect.stringContaining('state roots are no longer real')])
    const slots = [...twins, 100n, 200n].map((slot) =>
      fork.rpc('eth_getStorageAt', store.address, word(slot)),
    )
    expect(await Promise.all(slots)).toEqual([word(0), word(2), word(9), word(2)])
    await expect(fork.rpc('eth_getProof', alice, [])).rejects.toThrow('no longer real')
    await expect(fork.rpc('sim_exportBlock', 'latest')).rejects.toThrow('no longer real')
  })

  test.each([
    { when: 'from the start', refusal: methodNotFound, isEarly: true },
    { when: 'once the block leaves the proof window', refusal: window, isEarly: false },
  ])('without proofs $when, receipts are still the real ones', async ({ refusal, isEarly }) => {
    const origin = await startOrigin()
    if (isEarly) origin.proxy.refused.set('eth_getProof', refusal)
    const fork = await forkOf(origin)
    origin.proxy.refused.set('eth_getProof', refusal)
    for (const raw of [
      signed(2, [transfer(bob, 5n), write(100n, 0n)]),
      signed(0, [transfer(emptyTarget, 1n), write(100n, 3n)], { sender: 1 }),
      signed(3, [{ to: undefined as any, data: '0x600160005560016000f3' }]),
    ]) {
      await origin.send(raw)
      await fork.send(raw)
      expect(fork.node.head.receiptsRoot).toBe(origin.node.head.receiptsRoot)
    }
    expect(await fork.rpc('eth_call', balanceOf(bob))).toBe(word(105))
    expect(await fork.rpc('eth_call', balanceOf(bob), '0x3')).toBe(word(100))
    expect(fork.node.state.account(alice)).toMatchObject({ nonce: 4n, balance: 0n })
    expect(fork.warnings).toEqual([expect.stringMatching(`${refusal.message}; .* no longer real`)])
  })

  test('a removed account does not get its remote storage back', async () => {
    const origin = await startOrigin()
    origin.proxy.refused.set('eth_getProof', methodNotFound)
    const fork = await forkOf(origin)
    for (const code of ['0x', store.code]) {
      await fork.rpc('anvil_setCode', store.address, code)
      await fork.rpc('evm_mine')
    }
    expect(await fork.rpc('eth_getStorageAt', store.address, word(200))).toBe(word(0))
  })

  test('an endpoint that has pruned the state is refused at once', async () => {
    const origin = await startOrigin({ history: 1 })
    origin.proxy.refused.set('eth_getProof', window)
    origin.proxy.refused.set('eth_getCode', {
      code: -32000,
      message: 'state at block #3 is pruned',
    })
    await expect(forkOf(origin)).rejects.toThrow('refused eth_getCode: state at block #3 is pruned')
  })
})

describe('a lying endpoint', () => {
  const flipped = (hex: string) =>
    `${hex.slice(0, -4)}${hex.at(-4) === '0' ? 1 : 0}${hex.slice(-3)}`

  test.each([
    [
      'a header',
      'eth_getBlockByNumber',
      (block: any) => ({ ...block, stateRoot: word(1) }),
      'hashes to',
    ],
    [
      'a nonce',
      'eth_getProof',
      (proof: any) => ({ ...proof, nonce: '0x63' }),
      'claims 99 for nonce',
    ],
    [
      'a node',
      'eth_getProof',
      (proof: any) => ({ ...proof, accountProof: proof.accountProof.map(flipped) }),
      'does not fit root',
    ],
    ['a shape', 'eth_getProof', () => ({}), 'required field is missing'],
    ['code', 'eth_getCode', () => '0x00', 'does not hash to'],
  ])('about %s is refused by name', async (_, method, tamper, message) => {
    const origin = await startOrigin()
    origin.proxy.tampered.set(method, tamper)
    await expect(forkOf(origin)).rejects.toMatchObject({
      name: 'InvalidAnswerError',
      message: expect.stringContaining(message),
    })
  })

  test.each([
    ['claims 7 for slot', (slot: any) => [{ ...slot, value: '0x7' }]],
    ['leaves out a slot', () => []],
  ])('whose proof %s changes nothing, and the fork goes on after it', async (message, tamper) => {
    const origin = await startOrigin()
    const fork = await forkOf(origin)
    const raw = signed(2, [transfer(bob, 5n)])
    origin.proxy.tampered.set('eth_getProof', (proof) => ({
      ...proof,
      storageProof: proof.storageProof.flatMap(tamper),
    }))
    await expect(fork.send(raw)).rejects.toThrow(message)

    origin.proxy.tampered.clear()
    await Promise.all([origin.send(raw), fork.send(raw)])
    expect(fork.node.head.hash).toBe(origin.node.head.hash)
  })

  test('cannot pass off a header of another chain as an ancestor', async () => {
    const [origin, other] = [await startOrigin(), await startOrigin({ timestamp: 5 })]
    const fork = await forkOf(origin)
    const foreign = await other.rpc('eth_getBlockByNumber', '0x1', false)
    origin.proxy.tampered.set('eth_getBlockByNumber', (block) =>
      block.number === '0x1' ? foreign : block,
    )
    await expect(fork.rpc('eth_call', keepHash(1))).rejects.toThrow('but the parent of block 2 is')
  })
})

describe('the fork in force', () => {
  const hardforkOf = ({ node }: Awaited<ReturnType<typeof forkOf>>) =>
    node.chain.network.rulesAt(node.head.timestamp).hardfork

  test('follows the schedule of the endpoint', async () => {
    const origin = await startOrigin({ hardfork: 'T3', forkTimes: { T4: 3 } })
    const fork = await forkOf(origin)
    expect(hardforkOf(fork)).toBe('T3')
    await Promise.all([origin.rpc('anvil_mine', 4), fork.rpc('anvil_mine', 4)])
    expect(hardforkOf(fork)).toBe('T4')
    expect(fork.node.head.hash).toBe(origin.node.head.hash)
  })

  test('is not moved by the time that has passed since the block', async () => {
    const origin = await startOrigin({ hardfork: 'T3', forkTimes: { T4: 1_000_000 } })
    const fork = await forkOf(origin, { clock: 'system' })
    await fork.rpc('evm_mine')
    expect(hardforkOf(fork)).toBe('T3')
  })

  test('is built in for mainnet', async () => {
    const { proxy } = await startOrigin()
    proxy.tampered.set('eth_chainId', () => '0x1079')
    expect(hardforkOf(await forkOf({ proxy }))).toBe('T0')
    expect(proxy.calls('tempo_forkSchedule')).toEqual([])
  })

  test('comes from the option where there is no schedule, and is never guessed', async () => {
    const origin = await startOrigin({ hardfork: 'T5' })
    await expect(forkOf(origin, { hardfork: 'T6' })).rejects.toThrow('chain 1337 is at T5')
    origin.proxy.refused.set('tempo_forkSchedule', methodNotFound)
    await expect(forkOf(origin)).rejects.toThrow('give its hardfork or its genesis')
    expect(hardforkOf(await forkOf(origin, { hardfork: 't5' }))).toBe('T5')
  })

  test('is refused where it is not implemented', async () => {
    const origin = await startOrigin()
    origin.proxy.tampered.set('tempo_forkSchedule', ({ schedule }) => ({
      schedule: [...schedule, { name: 'T14', activationTime: 1 }],
    }))
    await expect(forkOf(origin)).rejects.toThrow(/block 3: hardfork T14 is not implemented/)
    expect(hardforkOf(await forkOf(origin, { forkBlockNumber: 1 }))).toBe('T13')
  })

  test('moves on by forkTimes', async () => {
    const origin = await startOrigin({ hardfork: 'T3' })
    await expect(forkOf(origin, { forkTimes: { T3: 9 } })).rejects.toThrow('both must be later')
    const fork = await forkOf(origin, { forkTimes: { T5: 2 } })
    await fork.rpc('evm_mine')
    expect(hardforkOf(fork)).toBe('T5')
  })
})

test.each([
  [{ forkBlockNumber: 9 }, 'has no block 9'],
  [{ forkCache: true }, 'must be a folder, or false'],
  [{ epochs: {} }, 'epochs cannot go with forkUrl'],
  [{ dataDir: 'unused' }, 'dataDir cannot go with forkUrl'],
  [{ forkUrl: undefined, forkBlockNumber: 1 }, 'needs the option forkUrl'],
  [{ forkUrl: '' }, 'URL is not valid'],
])('the options %j are refused', async (options, message) => {
  await expect(forkOf(await startOrigin(), options as any)).rejects.toThrow(message)
})
