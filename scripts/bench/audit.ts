import assert from 'node:assert/strict'
import { verifyMerkleProof } from '@ethereumjs/mpt'
import { encodeFunctionData, erc20Abi } from 'viem'
import { bigIntToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { decodeRlp, rlpHex, rlpList, rlpUint } from '../../protocol/rlp.js'
import type { HttpClient, RpcReceipt } from './client.js'
import { balanceSlot } from './holders.js'
import { inBlocks, type Transfer, token } from './transfers.js'

interface Proof {
  readonly accountProof: readonly Hex[]
  readonly storageProof: readonly [{ readonly proof: readonly Hex[] }]
}

/**
 * Fails unless a node has made the transfers, a block for each list. Returns the gas and the logs
 * of each, for comparison with the other node's.
 */
export async function auditTransfers(
  client: HttpClient,
  blocks: readonly (readonly Transfer[])[],
): Promise<string[]> {
  const head = Number(await client.call('eth_blockNumber'))
  const outcomes: string[] = []
  for (const [index, transfers] of blocks.entries()) {
    const number = bigIntToHex(head - blocks.length + 1 + index)
    const receipts = await client.call<RpcReceipt[]>('eth_getBlockReceipts', number)
    const succeeded = receipts.filter(({ status }) => status === '0x1')
    const byHash = new Map(succeeded.map((receipt) => [receipt.transactionHash, receipt]))
    for (const { hash } of transfers) {
      const receipt = byHash.get(hash)
      assert(receipt, `transfer ${hash} did not succeed in block ${number}`)
      outcomes.push(outcomeOf(receipt))
    }
  }
  for (const transfers of inBlocks(blocks.flat())) await checkBalances(client, transfers)
  await checkStateRoot(client, blocks.at(-1)?.at(-1) as Transfer)
  return outcomes
}

/** What two nodes must agree on. The fee's amount is left out, since their base fees differ. */
export function outcomeOf({ gasUsed, logs }: RpcReceipt): string {
  const transfer = logs[0]
  return `${gasUsed} gas, ${transfer?.topics} ${transfer?.data}, ${logs.length} logs`
}

async function checkBalances(client: HttpClient, transfers: readonly Transfer[]): Promise<void> {
  const calls = transfers.map(({ recipient }) => {
    const data = encodeFunctionData({ abi: erc20Abi, functionName: 'balanceOf', args: [recipient] })
    return [{ to: token, data }, 'latest']
  })
  const balances = await client.batch<Hex>('eth_call', calls)
  assert.deepEqual(
    balances.map(BigInt),
    transfers.map(({ amount }) => amount),
  )
}

/** The head's state root must commit to the last transfer, by a proof that is not ours to verify. */
async function checkStateRoot(client: HttpClient, { recipient, amount }: Transfer): Promise<void> {
  const slot = bigIntToHex(balanceSlot(recipient), 32)
  const head = await client.call<{ stateRoot: Hex }>('eth_getBlockByNumber', 'latest', false)
  const proof = await client.call<Proof>('eth_getProof', token, [slot], 'latest')
  const account = rlpList(
    decodeRlp(await proven(head.stateRoot, token, proof.accountProof)),
    'account',
  )
  const storageRoot = rlpHex(account[2], 'storage root', 32)
  const balance = await proven(storageRoot, slot, proof.storageProof[0].proof)
  assert.equal(rlpUint(decodeRlp(balance), 'balance', 256), amount)
}

async function proven(root: Hex, key: Hex, proof: readonly Hex[]): Promise<Uint8Array> {
  const nodes = proof.map(hexToBytes)
  assert.equal(nodes[0] && keccak256Hex(nodes[0]), root)
  const value = await verifyMerkleProof(hexToBytes(key), nodes, { useKeyHashing: true })
  assert(value, `the trie ${root} has nothing at ${key}`)
  return value
}
