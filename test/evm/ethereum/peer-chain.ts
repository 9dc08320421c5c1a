import { type Block, createBlock, paramsBlock } from '@ethereumjs/block'
import { Common, Mainnet } from '@ethereumjs/common'
import { createTx, type TypedTxData } from '@ethereumjs/tx'
import { createAccount, createAddressFromString } from '@ethereumjs/util'
import { buildBlock, createVM } from '@ethereumjs/vm'
import { type Allocation, allocationToJson } from '../../../protocol/allocation.js'
import { type Address, bigIntToBytes, bytesToHex } from '../../../protocol/bytes.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'

export interface PlannedBlock {
  readonly fork: EvmVersion
  readonly timestamp: bigint
  readonly coinbase: Address
  readonly withdrawals: readonly { address: Address; amount: bigint }[]
  readonly transactions: readonly {
    readonly key: Uint8Array
    readonly sender: Address
    /** The transaction, given the nonces at its turn. */
    fields(nonceOf: (address: Address) => Promise<bigint>): Promise<TypedTxData>
  }[]
}

/** Has @ethereumjs/vm build a chain, and writes it down as a blockchain test. */
export async function buildPeerCase(network: string, pre: Allocation, plan: PlannedBlock[]) {
  // Blob transactions ask for a KZG library, which they do not use without their blobs.
  const common = new Common({
    chain: Mainnet,
    params: paramsBlock,
    hardfork: plan[0]!.fork,
    customCrypto: { kzg: {} as any },
  })
  const chain: Block[] = []
  const blockchain = {
    getBlock: async (number: number) => chain[number],
    putBlock: async () => {},
    shallowCopy: () => blockchain,
  } as any
  const vm = await createVM({ common, blockchain })
  const { stateManager } = vm
  for (const [hex, { nonce, balance, code }] of pre) {
    const address = createAddressFromString(hex)
    await stateManager.putAccount(address, createAccount({ nonce, balance }))
    await stateManager.putCode(address, code)
  }
  const stateRoot = await stateManager.getStateRoot()
  const header = {
    stateRoot,
    gasLimit: 30_000_000n,
    baseFeePerGas: 1_000n,
    excessBlobGas: 10_000_000n,
  }
  chain.push(createBlock({ header, withdrawals: [] }, { common }))
  const nonceOf = async (address: Address) =>
    (await stateManager.getAccount(createAddressFromString(address)))?.nonce ?? 0n

  for (const { fork, timestamp, coinbase, withdrawals, transactions } of plan) {
    common.setHardfork(fork)
    const builder = await buildBlock(vm, {
      parentBlock: chain.at(-1)!,
      headerData: {
        timestamp,
        coinbase,
        parentBeaconBlockRoot: bigIntToBytes(timestamp ** 3n, 32),
      },
      withdrawals: withdrawals.map((each, index) => ({ ...each, index, validatorIndex: index })),
      blockOpts: { putBlockIntoBlockchain: false },
    })
    for (const { key, sender, fields } of transactions) {
      // A sender that delegates to a self-destructing contract may have lost all that it had.
      const account = await stateManager.getAccount(createAddressFromString(sender))
      if (account!.balance < 10n ** 12n) continue
      const data = { ...(await fields(nonceOf)), nonce: await nonceOf(sender) }
      await builder.addTransaction(createTx(data, { common }).sign(key), { allowNoBlobs: true })
    }
    chain.push((await builder.build()).block)
  }

  const [genesis, ...blocks] = chain as [Block, ...Block[]]
  const json = genesis.header.toJSON()
  const head = chain.at(-1)!
  const testCase = {
    network,
    genesisBlockHeader: { ...json, bloom: json.logsBloom, hash: bytesToHex(genesis.hash()) },
    pre: allocationToJson(pre),
    blocks: blocks.map((block) => ({ rlp: bytesToHex(block.serialize()) })),
    lastblockhash: bytesToHex(head.hash()),
    postStateHash: bytesToHex(head.header.stateRoot),
  }
  return { testCase, blocks }
}
