import { encodeCall } from '../../../precompiles/dispatch.js'
import { getNonce } from '../../../precompiles/nonce/nonces.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { expiringNonceKey } from '../../../protocol/transaction/transaction.js'
import { devAccounts } from '../../dev/accounts.js'
import { devTokens } from '../../dev/genesis.js'
import { defaultSeed } from '../../epochs/seed.js'
import { seededValidator } from '../../epochs/validators.js'
import type { SimulatedNode } from '../../node.js'
import { readNext } from './operator.js'
import type { ListedValidator } from './validator-list.js'

/** Six entries. Birch took over Alder's machine and kept its address, and Alder is still active. */
export function exampleValidators(): ListedValidator[] {
  return ['Alder', 'Birch', 'Cedar', 'Dogwood', 'Elm', 'Fir'].map((name, index) => {
    const { publicKey, address } = seededValidator(defaultSeed, index)
    const { ingress } = seededValidator(defaultSeed, name === 'Alder' ? 1 : index)
    return { name, publicKey, address, ingress, egress: ingress, active: name !== 'Dogwood' }
  })
}

/** Two of five dealers fall silent in the first ceremony that deals to V2's set. */
export const examplePlan = [
  { action: 'fault', kind: 'silentDealer', validator: 'Cedar', epoch: 1 },
  { action: 'fault', kind: 'offline', validator: 'Elm', epoch: 1 },
  { action: 'add', name: 'Ginkgo', epoch: 1 },
]

const lanes = [0n, 1n, 2n, expiringNonceKey]

/** One account pays another on the protocol nonce, two 2D nonces and an expiring one, by turns. */
export async function examplePayments(node: SimulatedNode): Promise<SignedTransaction[]> {
  const [payee, payer = payee] = devAccounts
  const { number, timestamp, baseFeePerGas = 0n } = node.nextHeader()
  const nonceKey = lanes[Number(number) % lanes.length] ?? 0n
  const expires = nonceKey === expiringNonceKey
  const nonce = await readNext(node, (context) => {
    if (nonceKey === 0n) return context.environment.journal.account(payer.address).nonce
    return expires ? 0n : getNonce(context, payer.address, nonceKey)
  })
  const data = encodeCall(tip20, 'transfer', [payee.address, number * 1_000_000n])
  const payment = {
    type: 'tempo',
    chainId: node.chain.network.config.chainId,
    calls: [{ to: devTokens.AlphaUSD, value: 0n, data }],
    nonceKey,
    nonce,
    validBefore: expires ? timestamp + 20n : undefined,
    gasLimit: 1_000_000n,
    maxFeePerGas: baseFeePerGas,
    maxPriorityFeePerGas: 0n,
    accessList: [],
    authorizationList: [],
  } as const
  return [signTransaction(payment, payer.privateKey)]
}
