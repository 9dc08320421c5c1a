import { strictEqual } from 'node:assert'
import { createRuntime } from '../../chain/create-node.js'
import { devAccounts } from '../../chain/dev/accounts.js'
import { devTokens } from '../../chain/dev/genesis.js'
import type { SimulatedNode } from '../../chain/node.js'
import { encodeCall } from '../../precompiles/dispatch.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import { type Address, wordToAddress } from '../../protocol/bytes.js'
import { signTransaction } from '../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { slotKey } from '../../state/trie/hashed-keys.js'
import { median, timed } from './measure.js'

export interface DiskJob {
  readonly dataDir: string
  readonly holders: number
  /** Adds the holders to a new directory first. */
  readonly fills?: boolean
}

export interface DiskReport {
  readonly openMs: number
  readonly blockMs: number
  /** Resident, which counts the pages of the file that are mapped. */
  readonly peakBytes: number
}

const balance = 1_000_000n
const history = 16
const timedBlocks = 300

function holder(index: number): Address {
  return wordToAddress(0x1_0000_0000n + BigInt(index))
}

/** A block for each first byte of the hashed slot, which fills the trie a corner at a time. */
async function fill(node: SimulatedNode, holders: number): Promise<void> {
  const groups = new Map<string, number[]>()
  await node.cheat((context) => {
    const { balances } = tokenStorage(context, devTokens.AlphaUSD)
    for (let index = 0; index < holders; index++) {
      const firstByte = slotKey(balances.at(holder(index)).slot).slice(0, 2)
      const group = groups.get(firstByte) ?? []
      group.push(index)
      groups.set(firstByte, group)
    }
  })
  for (const group of groups.values()) {
    await node.cheat((context) => {
      const { balances, totalSupply } = tokenStorage(context, devTokens.AlphaUSD)
      for (const index of group) balances.at(holder(index)).write(balance)
      totalSupply.write(totalSupply.read() + balance * BigInt(group.length))
    })
    await node.mineBlock()
  }
}

/** To a holder that no earlier block has paid, so that its part of the trie is not in memory. */
function nextTransfer(node: SimulatedNode, holders: number): SignedTransaction {
  const { address, privateKey } = devAccounts[0]
  const nonce = node.state.account(address)?.nonce ?? 0n
  const data = encodeCall(tip20, 'transfer', [holder((Number(nonce) * 7919) % holders), 1n])
  const fees = { gasLimit: 1_000_000n, maxFeePerGas: 40_000_000_000n, maxPriorityFeePerGas: 0n }
  const call = { to: devTokens.AlphaUSD, value: 0n, data, accessList: [] }
  return signTransaction({ type: 'eip1559', chainId: 1337n, nonce, ...fees, ...call }, privateKey)
}

async function run({ dataDir, holders, fills }: DiskJob): Promise<DiskReport> {
  const opening = await timed(() => createRuntime({ dataDir, history, clock: { stepMs: 500 } }))
  const { node, miner } = opening.result
  if (fills) await fill(node, holders)
  const samples: number[] = []
  while (samples.length < timedBlocks) {
    const signed = nextTransfer(node, holders)
    samples.push((await timed(() => miner.submit(signed))).milliseconds)
    strictEqual(node.chain.store.locate(signed.hash)?.stored.transactions[0]?.status, 'success')
  }
  await node.close()
  const peakBytes = process.resourceUsage().maxRSS * 1024
  return { openMs: opening.milliseconds, blockMs: median(samples), peakBytes }
}

process.send?.(await run(JSON.parse(process.argv[2] ?? '')), () => process.disconnect())
