import { createSimulator } from 'tempo-sim'
import { createClient } from 'viem/tempo'

async function mineTransfer() {
  const sim = await createSimulator()
  const client = createClient({
    chain: sim.chain,
    transport: sim.transport(),
    account: sim.accounts[0],
  })
  const token = '0x20c0000000000000000000000000000000000001'
  const to = `0x${'b0'.repeat(20)}` as const
  const { receipt } = await client.token.transferSync({ token, to, amount: 5n })
  // Through Multicall3, so that the interpreter has to load too.
  const [balance] = await client.multicall({
    contracts: [client.token.getBalance.call({ token, account: to })],
    multicallAddress: '0xca11bde05977b3631167028862be2a173976ca11',
    allowFailure: false,
  })
  return `${receipt.status} in block ${receipt.blockNumber}, balance ${balance}`
}

const body = await mineTransfer().catch((error) => String(error.stack))
await fetch('/result', { method: 'POST', body })
