import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { createCustomCommon, Mainnet } from '@ethereumjs/common'
import { createTxFromRLP } from '@ethereumjs/tx'
import { createAccount, createAddressFromString } from '@ethereumjs/util'
import { createVM, runTx } from '@ethereumjs/vm'
import { devAccounts } from '../../chain/dev/accounts.js'
import { createSimulator } from '../../chain/index.js'
import {
  type Address,
  bytesToHex,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { signTransaction } from '../../protocol/transaction/sign.js'
import { packagePath } from '../cli/package.js'
import { type Client, inProcess, mineAlone } from './client.js'
import { type Run, race, timed } from './measure.js'
import { withNode } from './nodes.js'
import { type Benchmark, type Comparison, comparisonTable } from './table.js'
import { chainId, fees, hardfork } from './transfers.js'

const contract: Address = `0x${'c0'.repeat(20)}`
const [sender] = devAccounts

const workloads = {
  arithmetic: 'arithmetic and memory',
  hashing: 'hashing and storage',
  calls: 'calls',
  recovery: '`ecrecover`',
}

/** Runs a transaction. Its result is the value that the contract logs. */
type Runner = (raw: Hex) => Promise<Run>

function compile(): Hex {
  const solc: { compile(input: string): string } = createRequire(import.meta.url)('solc')
  const content = readFileSync(packagePath('scripts/bench/Workloads.sol'), 'utf8')
  const outputSelection = { '*': { '*': ['evm.deployedBytecode.object'] } }
  const settings = { optimizer: { enabled: true }, evmVersion: 'osaka', outputSelection }
  const input = { language: 'Solidity', sources: { source: { content } }, settings }
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(input)))
  assert(contracts, JSON.stringify(errors))
  return `0x${contracts.source.Workloads.evm.deployedBytecode.object}`
}

function signCall(name: string, nonce: number): Hex {
  const data = keccak256(utf8ToBytes(`${name}()`)).slice(0, 4)
  const call = { to: contract, value: 0n, data, gasLimit: 16_000_000n, accessList: [] }
  const transaction = { type: 'eip1559', chainId, nonce: BigInt(nonce), ...fees, ...call } as const
  return bytesToHex(signTransaction(transaction, sender.privateKey).encoded)
}

async function nodeRunner(client: Client, code: Hex): Promise<Runner> {
  await client.call('anvil_setCode', contract, code)
  return (raw) => timed(async () => (await mineAlone(client, raw)).logs[0]?.data)
}

async function vmRunner(code: Hex): Promise<Runner> {
  const common = createCustomCommon({ chainId: Number(chainId) }, Mainnet, { hardfork: 'osaka' })
  const vm = await createVM({ common })
  const funded = createAccount({ balance: 10n ** 24n })
  await vm.stateManager.putAccount(createAddressFromString(sender.address), funded)
  await vm.stateManager.putCode(createAddressFromString(contract), hexToBytes(code))
  return (raw) =>
    timed(async () => {
      const { receipt } = await runTx(vm, { tx: createTxFromRLP(hexToBytes(raw), { common }) })
      const [log] = receipt.logs
      assert(log, 'the workload did not finish on @ethereumjs/vm')
      return bytesToHex(log[2])
    })
}

export const bytecode: Benchmark = {
  name: 'bytecode',
  run: (rounds) =>
    withNode('anvil', async (client) => {
      const code = compile()
      const simulator = await createSimulator({ hardfork, mining: 'manual' })
      const onSimulator = await nodeRunner(inProcess(simulator), code)
      const onAnvil = await nodeRunner(client, code)
      const onVm = await vmRunner(code)

      const comparisons: Comparison[] = []
      let nonce = 0
      for (const [name, label] of Object.entries(workloads)) {
        const calls = Array.from({ length: rounds + 2 }, () => signCall(name, nonce++))
        const { ours, vm, anvil } = await race(calls.length, {
          ours: (round) => onSimulator(calls[round] as Hex),
          vm: (round) => onVm(calls[round] as Hex),
          anvil: (round) => onAnvil(calls[round] as Hex),
        })
        const work = `Bytecode: ${label}`
        comparisons.push({ work, ours, peer: '`@ethereumjs/vm`', theirs: vm, target: 1 })
        comparisons.push({ work, ours, peer: 'anvil', theirs: anvil })
      }
      await simulator.close()
      return comparisonTable(...comparisons)
    }),
}
