import { encodeFunctionData, parseAbi } from 'viem'
import { type PoolOptions, TransactionPool } from '../../../chain/pool/index.js'
import { runTransaction } from '../../../evm/runner.js'
import { TempoProtocol } from '../../../evm/tempo/protocol.js'
import { CallContext } from '../../../precompiles/context.js'
import { PrecompileRegistry } from '../../../precompiles/registry.js'
import { initializeToken } from '../../../precompiles/tip20/initialize.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { assignRole, roles } from '../../../precompiles/tip20/roles.js'
import * as addresses from '../../../protocol/addresses.js'
import {
  type Address,
  type Hex,
  hexToBytes,
  zeroAddress,
  zeroHash,
} from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { privateKeyToAddress, signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import {
  type KeyAuthorization,
  keyAuthorizationSigningHash,
} from '../../../protocol/transaction/key-authorization.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import type { TempoTransaction } from '../../../protocol/transaction/transaction.js'
import { Journal } from '../../../state/journal.js'
import { StateOverlay } from '../../../state/overlay.js'
import { WorldState } from '../../../state/world-state.js'

const aliceKey: Hex = `0x${'a1'.repeat(32)}`
export const alice = privateKeyToAddress(aliceKey)
export const bob: Address = `0x${'b0'.repeat(20)}`
export const carol: Address = `0x${'ca'.repeat(20)}`
export const admin: Address = `0x${'ad'.repeat(20)}`
const validator: Address = `0x${'fe'.repeat(20)}`
export const accessKey: Address = `0x${'ac'.repeat(20)}`
export const pathUsd = addresses.pathUsdAddress
export const alphaUsd: Address = '0x20c0000000000000000000000000000000000001'
export const gwei = 10n ** 9n
export const start = 1_800_000_000n
export const funds = 1_000_000_000n
/** The default gas limit of 1,000,000 at the default cap of 20 gwei. */
export const maxFee = 20_000n

export function call(to: Address, signature: string, ...args: unknown[]) {
  const abi = parseAbi([`function ${signature}`] as string[])
  return { to, value: 0n, data: hexToBytes(encodeFunctionData({ abi, args })) }
}

type Fields = Partial<TempoTransaction>
const payment = call(pathUsd, 'transfer(address,uint256)', admin, 1n)

export function unsigned(fields: Fields = {}): TempoTransaction {
  return {
    type: 'tempo',
    chainId: 1337n,
    nonceKey: 0n,
    nonce: 0n,
    gasLimit: 1_000_000n,
    maxFeePerGas: 20n * gwei,
    maxPriorityFeePerGas: 0n,
    calls: [payment],
    accessList: [],
    authorizationList: [],
    ...fields,
  }
}

export function tx(fields: Fields = {}, sender = alice): SignedTransaction {
  return impersonateTransaction(unsigned(fields), sender)
}

/** From Alice, through her access key. */
export function keyTx(fields: Fields = {}): SignedTransaction {
  const inner = { type: 'secp256k1', r: 1n, s: 1n, yParity: 0 } as const
  const signature = { type: 'keychain', version: 2, userAddress: alice, inner } as const
  const signers = { sender: alice, accessKeyId: accessKey }
  return new SignedTransaction(unsigned(fields), signature).withSigners(signers)
}

export function authorization(fields: Partial<KeyAuthorization> = {}) {
  const key = { chainId: 1337n, keyType: 'secp256k1', keyId: accessKey, isAdmin: false } as const
  const authorized = { ...key, ...fields }
  const signature = signSecp256k1(keyAuthorizationSigningHash(authorized), aliceKey)
  return { ...authorized, signature }
}

const precompiles = new PrecompileRegistry()

/** A pool on a chain with two funded tokens, whose blocks hold whatever a test says. */
export class PoolHost {
  pool: TransactionPool
  hardfork: Hardfork
  readonly state = new StateOverlay(WorldState.fromAccounts(new Map()))
  block = {
    chainId: 1337n,
    epochLength: 100n,
    number: 1n,
    timestamp: start,
    timestampMillisPart: 0n,
    coinbase: validator,
    gasLimit: 500_000_000n,
    baseFeePerGas: 10n * gwei,
    blobBaseFee: 1n,
    mixHash: zeroHash,
    blockHash: () => zeroHash,
  }
  #lane = 1000n

  constructor(options: PoolOptions = {}, hardfork: Hardfork = 'T13') {
    this.pool = new TransactionPool(options)
    this.hardfork = hardfork
    this.cheat((context) => {
      for (const address of [
        addresses.nonceManagerAddress,
        addresses.feeManagerAddress,
        addresses.accountKeychainAddress,
        addresses.tip403RegistryAddress,
      ]) {
        context.markDeployed(address)
      }
      for (const token of [pathUsd, alphaUsd]) {
        const quoteToken = token === pathUsd ? zeroAddress : pathUsd
        const definition = { name: 'Coin', symbol: 'COIN', currency: 'USD', quoteToken, admin }
        initializeToken(context, token, admin, definition)
        assignRole(context, token, admin, roles.pause)
        for (const holder of [alice, bob, carol, admin]) {
          tokenStorage(context, token).balances.at(holder).write(funds)
        }
      }
    })
  }

  get view() {
    const protocol = new TempoProtocol(rulesAt(this.hardfork), precompiles)
    return { protocol, block: this.block, state: this.state }
  }

  add(signed: SignedTransaction) {
    return this.pool.add(signed, this.view)
  }

  /** Adds each, and gives a way to ask what became of them. */
  watch(...transactions: SignedTransaction[]) {
    for (const signed of transactions) this.add(signed)
    return () =>
      transactions.map(({ hash }) => {
        const fate = this.pool.fate(hash)
        return fate && 'reason' in fate ? `${fate.status}: ${fate.reason}` : fate?.status
      })
  }

  /** Changes state behind the pool's back. */
  write(change: (context: CallContext) => void) {
    const journal = new Journal(this.state)
    const { block } = this
    const rules = rulesAt(this.hardfork)
    change(CallContext.unmetered({ journal, block, rules, observer: undefined, feeSlots: [] }))
    const changes = journal.changes()
    this.state.apply(changes)
    return changes
  }

  cheat(change: (context: CallContext) => void) {
    this.pool.update({ changes: this.write(change) }, this.view)
  }

  setBalance(token: Address, holder: Address, amount: bigint) {
    this.cheat((context) => tokenStorage(context, token).balances.at(holder).write(amount))
  }

  move(fields: Partial<PoolHost['block']>) {
    this.block = { ...this.block, ...fields }
    this.pool.update({}, this.view)
  }

  async mine(...mined: SignedTransaction[]) {
    const overlay = new StateOverlay(this.state)
    const logs = []
    for (const signed of mined) {
      const outcome = await runTransaction(this.view.protocol, this.block, overlay, signed)
      if (outcome.status !== 'success') throw new Error(`${signed.hash}: ${outcome.status}`)
      overlay.apply(outcome.changes)
      logs.push(...outcome.logs)
    }
    const changes = overlay.changes()
    this.state.apply(changes)
    this.block = { ...this.block, number: this.block.number + 1n }
    this.pool.update({ mined, changes, logs }, this.view)
  }

  /** Mines a transaction that the pool never saw, on a nonce key of its own. */
  send(sender: Address, fields: Fields) {
    const own = { nonceKey: this.#lane++, gasLimit: 5_000_000n, feeToken: pathUsd }
    return this.mine(tx({ ...own, ...fields }, sender))
  }

  run(sender: Address, ...args: Parameters<typeof call>) {
    return this.send(sender, { calls: [call(...args)] })
  }
}
