import type { Address, Hex } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { impersonateTransaction, signTransaction } from '../../protocol/transaction/sign.js'
import { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { Runtime } from '../create-node.js'
import { devAccounts } from '../dev/accounts.js'
import type { NodeListener, SimulatedNode } from '../node.js'
import type { TransactionLocation } from '../store/chain-store.js'
import { errorCodes, invalidParams, RpcError, toPoolError } from './errors.js'
import { fillTransaction } from './fill.js'
import { senderOf, type TransactionRequest } from './transaction-request.js'

export function readRawTransaction(reader: JsonReader): SignedTransaction {
  // The server decodes a large batch ahead, to recover its senders on a second thread.
  if (reader.value instanceof SignedTransaction) return reader.value
  const bytes = reader.bytes()
  if (bytes.length === 0) throw invalidParams('empty transaction data')
  try {
    return decodeTransaction(bytes)
  } catch (cause) {
    if (!(cause instanceof DecodingError)) throw cause
    const message = 'failed to decode signed transaction'
    throw new RpcError(errorCodes.invalidParams, message, { data: cause.message })
  }
}

export async function submit({ miner }: Runtime, signed: SignedTransaction): Promise<Hex> {
  try {
    await miner.submit(signed)
  } catch (error) {
    throw toPoolError(error)
  }
  return signed.hash
}

export function devKeyOf(account: Address): Hex {
  const key = devAccounts.find(({ address }) => address === account)?.privateKey
  if (key) return key
  const data = `${account} is not a dev account: sign in the client, or impersonate it`
  throw new RpcError(errorCodes.invalidParams, 'unknown account', { data })
}

/** The request that each node is completing. The next one waits, so that it gets the next nonce. */
const queues = new WeakMap<SimulatedNode, Promise<unknown>>()

/** Completes a request and sends it, signed by `key` or else by nobody. */
export function sendRequest(
  runtime: Runtime,
  request: TransactionRequest,
  key: Hex | undefined,
): Promise<Hex> {
  const { node } = runtime
  if (request.key.id || request.key.type !== 'secp256k1')
    throw invalidParams("the node signs with an account's own secp256k1 key only")
  const sent = (queues.get(node) ?? Promise.resolve()).then(async () => {
    const transaction = await fillTransaction(node, request)
    const signed = key
      ? signTransaction(transaction, key)
      : impersonateTransaction(transaction, senderOf(request))
    return submit(runtime, signed)
  })
  queues.set(
    node,
    sent.catch(() => undefined),
  )
  return sent
}

/** Waits for a block to take a pooled transaction, or for the pool to let go of it. */
export function confirmation(
  node: SimulatedNode,
  hash: Hex,
  timeoutMs: number,
): Promise<TransactionLocation> | TransactionLocation {
  const mined = node.chain.store.locate(hash)
  if (mined) return mined
  return new Promise((resolve, reject) => {
    const settle = (result: TransactionLocation | RpcError): void => {
      clearTimeout(timer)
      node.listeners.delete(listener)
      if (result instanceof RpcError) reject(result)
      else resolve(result)
    }
    const check = (): void => {
      const found = node.chain.store.locate(hash)
      if (found) settle(found)
      else if (!node.pool.get(hash)) settle(departure(node, hash))
    }
    const listener: NodeListener = {
      chainUpdated: check,
      transactionAdded: check,
      closing: () => settle(new RpcError(errorCodes.disconnected, 'the simulator is closed')),
    }
    const timer = setTimeout(() => settle(timeout(hash, timeoutMs)), timeoutMs)
    node.listeners.add(listener)
    check()
  })
}

function departure(node: SimulatedNode, hash: Hex): RpcError {
  const why = node.pool.fate(hash)?.message ?? 'the chain was set back to before it was sent'
  const message = `transaction ${hash} left the pool: ${why}`
  return new RpcError(errorCodes.transactionRejected, message, { data: hash })
}

function timeout(hash: Hex, ms: number): RpcError {
  const duration = ms < 1000 ? `${ms}ms` : `${ms / 1000}s`
  const message = `Transaction ${hash} was added to the mempool but wasn't confirmed within ${duration}.`
  return new RpcError(errorCodes.confirmationTimeout, message, { data: hash })
}
