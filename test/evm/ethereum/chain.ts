import { EthereumNetwork } from '../../../evm/ethereum/network.js'
import { ethereumRulesAt } from '../../../evm/ethereum/rules.js'
import type { GenesisAccount } from '../../../protocol/allocation.js'
import { type Address, emptyBytes, zeroHash } from '../../../protocol/bytes.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'
import { emptyTrieRoot } from '../../../protocol/hash.js'
import { emptyOmmersHash, type Header, zeroHeaderNonce } from '../../../protocol/header.js'
import { privateKeyToAddress, signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import { SignedTransaction, signingHash } from '../../../protocol/transaction/signed-transaction.js'
import type { Transaction } from '../../../protocol/transaction/transaction.js'
import { WorldState } from '../../../state/world-state.js'

const key = `0x${'11'.repeat(32)}` as const
export const sender = privateKeyToAddress(key)
export const contract: Address = `0x${'c0'.repeat(20)}`
export const other: Address = `0x${'c1'.repeat(20)}`

export const header: Header = {
  parentHash: zeroHash,
  ommersHash: emptyOmmersHash,
  beneficiary: `0x${'be'.repeat(20)}`,
  stateRoot: emptyTrieRoot,
  transactionsRoot: emptyTrieRoot,
  receiptsRoot: emptyTrieRoot,
  logsBloom: new Uint8Array(256),
  difficulty: 0n,
  number: 1n,
  gasLimit: 2n ** 50n,
  gasUsed: 0n,
  timestamp: 12n,
  extraData: emptyBytes,
  mixHash: zeroHash,
  nonce: zeroHeaderNonce,
  baseFeePerGas: 7n,
  withdrawalsRoot: emptyTrieRoot,
  blobGasUsed: 0n,
  excessBlobGas: 0n,
  parentBeaconBlockRoot: zeroHash,
}

export function environmentAt(fork: EvmVersion) {
  const network = new EthereumNetwork({ chainId: 1n, rules: ethereumRulesAt(fork) })
  const input = { header, blockHash: () => zeroHash }
  return { network, input, protocol: network.protocolAt(0n), block: network.environment(input) }
}

/** A state with a funded sender, and the given accounts. */
export function stateWith(accounts: Record<string, Partial<GenesisAccount>> = {}): WorldState {
  const empty = { nonce: 0n, balance: 0n, code: emptyBytes, storage: new Map() }
  const all = { ...accounts, [sender]: { balance: 10n ** 18n, ...accounts[sender] } }
  return WorldState.fromAccounts(
    new Map(Object.entries(all).map(([at, account]) => [at as Address, { ...empty, ...account }])),
  )
}

/** A call from the sender to the contract, with the given fields changed. */
export function signed(fields: object = {}): SignedTransaction {
  const transaction = {
    type: 'eip1559',
    chainId: 1n,
    nonce: 0n,
    maxPriorityFeePerGas: 1n,
    maxFeePerGas: 10n,
    gasLimit: 1_000_000n,
    to: contract,
    value: 0n,
    data: emptyBytes,
    accessList: [],
    ...fields,
  } as Transaction
  return new SignedTransaction(transaction, signSecp256k1(signingHash(transaction), key))
}
