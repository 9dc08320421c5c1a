// A node under load until it is killed. It prints each block as a client would hear of it.
import {
  appendFileSync,
  existsSync,
  readFileSync,
  renameSync,
  writeFileSync,
  writeSync,
} from 'node:fs'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { createRuntime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import { encodeCall } from '../../../precompiles/dispatch.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { wordToAddress } from '../../../protocol/bytes.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import { validatorIndexer } from './validator-indexer.js'

const [dataDir, notes, seed] = process.argv.slice(2)
const indexFile = join(notes, 'index.json')

const { node, miner } = await createRuntime({
  dataDir,
  extensions: {
    index: validatorIndexer(
      existsSync(indexFile) ? JSON.parse(readFileSync(indexFile, 'utf8')) : undefined,
      async (index) => {
        await setImmediate()
        writeFileSync(`${indexFile}.new`, JSON.stringify(index))
        renameSync(`${indexFile}.new`, indexFile)
      },
    ),
    // It has no head of its own, and lags, so only the log can bring it what a crash cut off.
    async journal({ notifications, finished }) {
      for await (const { committed, head } of notifications({ capacity: 8 })) {
        for (let turns = 0; turns < 3; turns++) await setImmediate()
        appendFileSync(join(notes, 'journal'), committed.map(({ hash }) => `${hash}\n`).join(''))
        finished(head)
      }
    },
  },
})
node.listeners.add({
  chainUpdated({ committed }) {
    for (const { block } of committed) writeSync(1, `${block.header.number} ${block.header.hash}\n`)
  },
})

function send(to, data) {
  const { address, privateKey } = devAccounts[0]
  const fees = { gasLimit: 2_000_000n, maxFeePerGas: 40_000_000_000n, maxPriorityFeePerGas: 0n }
  const nonce = node.state.account(address)?.nonce ?? 0n
  const transaction = {
    type: 'eip1559',
    chainId: 1337n,
    nonce,
    to,
    data,
    value: 0n,
    accessList: [],
  }
  return miner.submit(signTransaction({ ...transaction, ...fees }, privateKey))
}

for (let step = BigInt(seed); ; step++) {
  const address = wordToAddress(0x1000n + step)
  if (step % 7n === 3n && node.head.number > 3n) {
    writeSync(1, `${node.head.number - 3n} unwinding\n`)
    await node.reorg(3n, Array(Number(step % 3n)).fill([]))
    // Half the time the undone transactions are lost for good, which the index must show.
    if (step % 2n === 0n) node.pool.dropSender(devAccounts[0].address)
    await node.mineBlocks(3)
  } else if (step % 2n === 0n) {
    const data = encodeCall(validatorConfigV2, 'setFeeRecipient', [step % 3n, address])
    await send(validatorConfigV2.address, data)
  } else {
    await send(devTokens.AlphaUSD, encodeCall(tip20, 'transfer', [address, 1n]))
  }
  await setImmediate()
}
