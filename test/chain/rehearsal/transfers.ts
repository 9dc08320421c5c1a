import { createRuntime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import { exportFixture } from '../../../chain/recording.js'
import { encodeCall } from '../../../precompiles/dispatch.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { concatBytes } from '../../../protocol/bytes.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'

type Transfer = { trailing?: number; maxFeePerGas?: bigint; gasLimit?: bigint }

/** A fixture of one account's transfers, a block each, on consecutive nonces. */
export async function recordTransfers(hardfork: string, transfers: Transfer[]): Promise<any> {
  const { node, miner } = await createRuntime({ hardfork, clock: { stepMs: 1000 } })
  for (const [nonce, { trailing = 0, ...fields }] of transfers.entries()) {
    const call = encodeCall(tip20, 'transfer', [`0x${'12'.repeat(20)}`, 5n])
    const transaction = {
      type: 'eip1559',
      chainId: 1337n,
      nonce: BigInt(nonce),
      to: devTokens.AlphaUSD,
      value: 0n,
      data: concatBytes(call, new Uint8Array(trailing).fill(7)),
      gasLimit: 1_000_000n,
      maxFeePerGas: 20_000_000_000n,
      maxPriorityFeePerGas: 0n,
      accessList: [],
      ...fields,
    } as const
    await miner.submit(signTransaction(transaction, devAccounts[0].privateKey))
  }
  return exportFixture(node, {})
}
