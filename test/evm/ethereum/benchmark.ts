import { strictEqual } from 'node:assert'
import { Common, Mainnet } from '@ethereumjs/common'
import { createTxFromRLP } from '@ethereumjs/tx'
import { createAccount, createAddressFromString } from '@ethereumjs/util'
import { createVM, runTx } from '@ethereumjs/vm'
import { runTransaction } from '../../../evm/runner.js'
import { concatBytes } from '../../../protocol/bytes.js'
import { decodeTransaction } from '../../../protocol/transaction/envelope.js'
import { op, repeat } from './bytecode.js'
import { contract, environmentAt, other, sender, signed, stateWith } from './chain.js'

// Times one transaction here and on @ethereumjs/vm: npx tsx test/evm/ethereum/benchmark.ts

const largeCallee = concatBytes(
  op('JUMP', 3),
  op('JUMPDEST'),
  op('STOP'),
  new Uint8Array(12_000).fill(0x60),
)
const recovery = concatBytes(
  op('MSTORE', 0, 1),
  op('MSTORE', 32, 27),
  op('MSTORE', 64, 1),
  op('MSTORE', 96, 1),
  op('POP', op('STATICCALL', 3000, 1, 0, 128, 0, 32)),
)
const workloads = {
  'arithmetic and memory': repeat(
    20_000,
    op('MSTORE', 0, op('MULMOD', op('ADD', op('MLOAD', 0), 7), 2n ** 200n + 1n, 2n ** 255n - 19n)),
  ),
  'hashing and storage': repeat(500, op('SSTORE', op('KECCAK256', 0, 64), op('GAS'))),
  'calls to a 12 KB contract': repeat(200, op('POP', op('CALL', 1000, other, 0, 0, 0, 0, 0))),
  ecrecover: repeat(50, recovery),
}

async function leastCpuTime(run: () => Promise<bigint>) {
  let [milliseconds, gasUsed] = [Infinity, 0n]
  for (let round = 0; round < 5; round++) {
    const start = process.cpuUsage()
    gasUsed = await run()
    const { user, system } = process.cpuUsage(start)
    milliseconds = Math.min(milliseconds, (user + system) / 1000)
  }
  return { milliseconds, gasUsed }
}

const { protocol, block } = environmentAt('osaka')
const common = new Common({ chain: Mainnet, hardfork: 'osaka' })
const { encoded } = signed({ gasLimit: 16_000_000n })

for (const [name, code] of Object.entries(workloads)) {
  const state = stateWith({ [contract]: { code }, [other]: { code: largeCallee } })
  const vm = await createVM({ common })
  const { stateManager } = vm
  await stateManager.putAccount(
    createAddressFromString(sender),
    createAccount({ balance: 10n ** 18n }),
  )
  await stateManager.putCode(createAddressFromString(contract), code)
  await stateManager.putCode(createAddressFromString(other), largeCallee)

  const ours = await leastCpuTime(
    async () => (await runTransaction(protocol, block, state, decodeTransaction(encoded))).gasUsed,
  )
  const theirs = await leastCpuTime(async () => {
    await stateManager.checkpoint()
    const { totalGasSpent } = await runTx(vm, { tx: createTxFromRLP(encoded, { common }) })
    await stateManager.revert()
    return totalGasSpent
  })
  strictEqual(ours.gasUsed, theirs.gasUsed)
  const [here, there] = [ours, theirs].map(({ milliseconds }) => milliseconds.toFixed(1))
  console.log(`${name}: ${ours.gasUsed} gas, ${here} ms; @ethereumjs/vm ${there} ms`)
}
