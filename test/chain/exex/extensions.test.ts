import { afterEach, describe, expect, test, vi } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import type {
  ChainNotification,
  Extension,
  NotificationOptions,
} from '../../../chain/exex/extension.js'
import { scratchChains, stepped, storeKinds, transfer } from '../store/scratch-chains.js'

const chains = scratchChains()
afterEach(() => {
  vi.useRealTimers()
})

/** Keeps what it hears, and checks that each notification fits onto the one before. */
function follower(options: NotificationOptions & { finishes?: boolean } = {}) {
  const { finishes = true, ...asked } = options
  const heard: ChainNotification[] = []
  const extension: Extension = async ({ notifications, finished }) => {
    for await (const notification of notifications(asked)) {
      const { reverted, committed } = notification
      const before = reverted.at(-1)?.hash ?? committed[0]!.header.parentHash
      expect(before).toBe(heard.at(-1)?.head.hash ?? asked.head?.hash ?? before)
      heard.push(notification)
      if (finishes) finished(notification.head)
    }
  }
  const span = (blocks: ChainNotification['committed']) =>
    blocks.length > 0 ? `${blocks[0]!.number}..${blocks.at(-1)!.number}` : ''
  const steps = () =>
    heard.map(({ type, reverted, committed }) => `${type} -${span(reverted)} +${span(committed)}`)
  return { extension, heard, steps }
}

function gate() {
  let open = () => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return { open, opened }
}

describe.each(storeKinds)('in %s', (kind) => {
  test('commits, reorgs and reverts come in order, with receipts and state diffs', async () => {
    const { extension, heard, steps } = follower()
    const runtime = await chains.start(kind, { ...stepped, extensions: { extension } })
    const { node } = runtime
    const snapshot = await node.snapshot()
    const signed = transfer(runtime)
    await runtime.miner.submit(signed)
    await node.reorg(1n, [[], []])
    await node.revert(snapshot, true)
    await runtime.extensions.caughtUp()

    expect(steps()).toEqual(['committed - +1..1', 'reorged -1..1 +1..2', 'reverted -1..2 +'])
    const [block] = heard[0]!.committed
    const { address } = devAccounts[1]
    expect(block!.transactions).toMatchObject([{ hash: signed.hash, from: address }])
    expect(block!.receipts).toMatchObject([{ success: true }])
    expect(block!.stateDiff.get(address)).toMatchObject({ before: undefined, after: { nonce: 1n } })
    expect(heard[1]!.reverted).toEqual([block])
    expect(runtime.extensions.list()).toMatchObject([
      { name: 'extension', status: 'running', finished: { number: 0n, hash: node.head.hash } },
    ])
  })

  test('an older head is backfilled in chunks, and then followed', async () => {
    const { node, extensions } = await chains.start(kind, stepped)
    await node.mineBlocks(100)
    const { extension, steps } = follower({ head: { number: 10 } })
    await extensions.add('late', extension)
    await extensions.caughtUp()
    await node.mineBlock()
    await extensions.caughtUp()
    expect(steps()).toEqual([
      'committed - +11..74',
      'committed - +75..100',
      'committed - +101..101',
    ])
  })

  test('a head that was reorged away, twice over, is reverted first', async () => {
    const { node, extensions } = await chains.start(kind, stepped)
    await node.mineBlocks(5)
    const { extension, steps } = follower({ head: node.head })
    await node.reorg(1n, [[], []])
    await node.reorg(4n, [[]])
    await extensions.add('late', extension)
    await extensions.caughtUp()
    expect(steps()).toEqual(['reorged -3..5 +3..3'])
  })

  test('a reorg in the middle of a backfill is followed', async () => {
    const { node, extensions } = await chains.start(kind, stepped)
    await node.mineBlocks(70)
    const hashes: string[] = []
    let hasReorged = false
    await extensions.add('late', async ({ notifications }) => {
      for await (const { reverted, committed } of notifications({ head: { number: 0 } })) {
        hashes.splice(
          hashes.length - reverted.length,
          Infinity,
          ...committed.map(({ hash }) => hash),
        )
        if (!hasReorged) await node.reorg(10n, [[], []])
        hasReorged = true
      }
    })
    await extensions.caughtUp()
    expect(hashes).toEqual(
      Array.from({ length: 62 }, (_, at) => node.chain.store.blockHash(BigInt(at + 1))),
    )
  })

  test.each([
    [{ number: 9, hash: `0x${'ab'.repeat(32)}` as const }, 'is neither in this chain nor among'],
    [{ number: 11 }, 'the chain ends at block 10'],
    [{ number: 7 }, 'block 7 is pruned'],
  ])('a head that leads nowhere is refused: %j', async (head, message) => {
    const { node, extensions } = await chains.start(kind, { ...stepped, history: 2 })
    await node.mineBlocks(10)
    await extensions.add('lost', follower({ head }).extension)
    await expect(extensions.caughtUp()).rejects.toThrow(message)
  })

  test('nothing is pruned that an extension has not finished', async () => {
    let context!: Parameters<Extension>[0]
    const { extension, heard } = follower({ finishes: false })
    const slow: Extension = (given) => {
      context = given
      return extension(given)
    }
    const runtime = await chains.start(kind, { ...stepped, history: 1, extensions: { slow } })
    const { node, extensions } = runtime
    const { store } = node.chain
    for (let count = 0; count < 6; count++) await runtime.miner.submit(transfer(runtime))
    await extensions.caughtUp()
    expect(store.earliest).toBe(0n)
    expect(context.state(heard[1]!.head).account(devAccounts[1].address)?.nonce).toBe(2n)

    context.finished(heard[3]!.head)
    await node.mineBlock()
    expect(store.earliest).toBe(4n)
    extensions.remove('slow')
    await node.mineBlock()
    expect(store.earliest).toBe(7n)
  })

  test('a full buffer holds the chain back until there is room', async () => {
    vi.useFakeTimers()
    const { open, opened } = gate()
    const warnings: string[] = []
    const heads: bigint[] = []
    const slow: Extension = async ({ notifications }) => {
      for await (const { head } of notifications({ capacity: 3 })) {
        await opened
        heads.push(head.number)
      }
    }
    const options = {
      ...stepped,
      extensions: { slow },
      onWarning: (text: string) => warnings.push(text),
    }
    const { node, extensions } = await chains.start(kind, options)
    const mined = Promise.all(Array.from({ length: 8 }, () => node.mineBlock()))
    await vi.advanceTimersByTimeAsync(6000)
    // One is in its hands, and three wait.
    expect(node.head.number).toBe(4n)
    expect(warnings).toEqual(['the chain is waiting for the extension slow, whose buffer is full'])
    open()
    await mined
    await extensions.caughtUp()
    expect(heads).toEqual([1n, 2n, 3n, 4n, 5n, 6n, 7n, 8n])
  })

  test('one that hangs cannot keep the chain from closing', async () => {
    vi.useFakeTimers()
    const warnings: string[] = []
    const stuck: Extension = async ({ notifications }) => {
      notifications({ capacity: 1 })
      await gate().opened
    }
    const options = { extensions: { stuck }, onWarning: (text: string) => warnings.push(text) }
    const { node } = await chains.start(kind, options)
    const ended = Promise.all([node.mineBlock(), node.close()])
    await vi.advanceTimersByTimeAsync(6000)
    await ended
    expect(warnings).toEqual(['the extension stuck had not ended 5000 ms after closing began'])
  })

  test.each<[string, Extension]>([
    ['returned while the chain goes on', async () => {}],
    ['failed: no luck', () => Promise.reject(new Error('no luck'))],
  ])('one that %s is reported, and can be started again', async (reason, broken) => {
    const warnings: string[] = []
    const onWarning = (text: string) => warnings.push(text)
    const options = { ...stepped, history: 0, onWarning, extensions: { broken } }
    const { node, extensions } = await chains.start(kind, options)
    await expect(extensions.caughtUp()).rejects.toThrow(`the extension broken ${reason}`)
    await node.mineBlock()
    await node.mineBlock()
    expect(extensions.list()).toMatchObject([
      { status: 'stopped', error: { name: 'ExtensionError' } },
    ])
    expect(warnings).toEqual([
      `the extension broken ${reason}`,
      expect.stringContaining('history is kept from block 0 on for the extension broken'),
    ])

    const { extension, steps } = follower()
    await extensions.add('broken', extension)
    await node.close()
    expect(steps()).toEqual(['committed - +1..1', 'committed - +2..2'])
    expect(warnings).toHaveLength(2)
  })
})

test('after a restart the log replays all that was not finished, reorgs included', async () => {
  const dataDir = chains.directory()
  const first = await chains.open({
    ...stepped,
    dataDir,
    history: 1,
    extensions: { index: follower().extension },
  })
  await first.node.mineBlocks(3)
  await first.node.close()

  const without = await chains.open({ dataDir })
  expect(without.extensions.list()).toMatchObject([{ status: 'absent', finished: { number: 3n } }])
  await without.node.reorg(1n, [[], []])
  await without.node.reorg(1n, [])
  await without.node.mineBlocks(5)
  await without.node.close()

  const { extension, steps } = follower()
  const { node, extensions } = await chains.open({ dataDir, extensions: { index: extension } })
  await extensions.caughtUp()
  expect(steps()).toEqual(['reorged -3..3 +3..4', 'reverted -4..4 +', 'committed - +4..8'])
  expect(node.chain.store.earliest).toBe(2n)
  await node.mineBlock()
  expect(node.chain.store.earliest).toBeGreaterThanOrEqual(7n)
})

test('bad names and functions are refused', async () => {
  const { extension } = follower()
  await expect(chains.open({ extensions: { index: 5 as never } })).rejects.toThrow('async function')
  await expect(chains.open({ extensions: [extension] as never })).rejects.toThrow('an object')
  const { extensions } = await chains.open({ extensions: { extension } })
  await expect(extensions.add('', extension)).rejects.toThrow('1 to 100 characters')
  await expect(extensions.add('extension', extension)).rejects.toThrow('is running already')
  expect(() => extensions.remove('other')).toThrow('there is no extension named other')
})
