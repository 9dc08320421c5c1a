import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach } from 'vitest'
import { createRuntime, type Runtime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import type { SimulatorOptions } from '../../../chain/simulator-options.js'
import { encodeCall } from '../../../precompiles/dispatch.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { wordToAddress } from '../../../protocol/bytes.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'

export const storeKinds = ['memory', 'disk'] as const
export const stepped = { clock: { stepMs: 500 }, timestamp: 1_700_000_000 }

/** Chains and directories that are closed and removed after each test. */
export function scratchChains() {
  const runtimes: Runtime[] = []
  const directories: string[] = []
  afterEach(async () => {
    for (const { node } of runtimes.splice(0)) await node.close()
    for (const path of directories.splice(0)) rmSync(path, { recursive: true, force: true })
  })
  const directory = () => {
    directories.push(mkdtempSync(join(tmpdir(), 'tempo-sim-')))
    return directories.at(-1)!
  }
  const open = async (options: SimulatorOptions) => {
    const runtime = await createRuntime({ onWarning: () => {}, ...options })
    runtimes.push(runtime)
    return runtime
  }
  const start = (kind: (typeof storeKinds)[number], options: SimulatorOptions = {}) =>
    open({ ...options, dataDir: kind === 'disk' ? directory() : undefined })
  return { directory, open, start }
}

/** The next transfer of the second dev account. */
export function transfer({ node }: Runtime, holder = 0x1000n, amount = 5n) {
  const { address, privateKey } = devAccounts[1]
  const transaction = {
    type: 'eip1559',
    chainId: node.chain.network.config.chainId,
    nonce: node.state.account(address)?.nonce ?? 0n,
    gasLimit: 1_000_000n,
    maxFeePerGas: 40_000_000_000n,
    maxPriorityFeePerGas: 0n,
    to: devTokens.AlphaUSD,
    value: 0n,
    data: encodeCall(tip20, 'transfer', [wordToAddress(holder), amount]),
    accessList: [],
  } as const
  return signTransaction(transaction, privateKey)
}

/** Whole numbers below a bound, from a linear congruential generator. */
export function seededRandom(seed: number) {
  let state = seed
  return (bound: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * bound)
  }
}
