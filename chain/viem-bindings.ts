import {
  createTransport,
  type EIP1193RequestFn,
  type EIP1474Methods,
  keccak256,
  parseSignature,
  serializeTransaction,
  type Transport,
} from 'viem'
import { Account, Transaction } from 'viem/tempo'
import { tempoLocalnet } from 'viem/tempo/chains'
import type { Hex } from '../protocol/bytes.js'
import type { Hardfork } from '../protocol/hardforks.js'
import { devAccounts } from './dev/accounts.js'
import type { MessageListener, RequestArguments, RpcConnection } from './rpc/connection.js'
import type { ProviderMessage } from './rpc/subscriptions.js'

export type SimulatorChain = Omit<typeof tempoLocalnet, 'id' | 'hardfork' | 'blockTime'> & {
  readonly id: number
  readonly hardfork: Lowercase<Hardfork>
  readonly blockTime: number
}

/** Typed for the standard methods, and open to every other. */
export type RequestFunction = EIP1193RequestFn<EIP1474Methods> &
  ((request: RequestArguments) => Promise<unknown>)

interface Subscriber {
  subscribe(request: {
    params: unknown
    onData: (data: ProviderMessage['data']) => void
  }): Promise<{ subscriptionId: Hex; unsubscribe: () => Promise<unknown> }>
}

/** viem subscribes, where it would otherwise poll, on transports of this type. */
export type SimulatorTransport = Transport<'ipc', Subscriber>

type Root = Account.RootAccount

export type DevAccounts = readonly [Root, Root, Root, Root, Root, Root, Root, Root, Root, Root]

let accounts: DevAccounts | undefined

/** Deriving ten public keys takes longer than making a chain, so it is done once. */
export function viemAccounts(): DevAccounts {
  accounts ??= Object.freeze(
    devAccounts.map(({ privateKey }) => withEthereumTypes(Account.fromSecp256k1(privateKey))),
  ) as DevAccounts
  return accounts
}

/** A Tempo account hands its serializer a signature without `v`, which a legacy transaction needs. */
function withEthereumTypes(account: Root): Root {
  return {
    ...account,
    async signTransaction(transaction, options) {
      if (Transaction.isTempo(transaction)) return account.signTransaction(transaction, options)
      const serialize = options?.serializer ?? serializeTransaction
      const hash = keccak256(await serialize(transaction))
      return serialize(transaction, parseSignature(await account.sign({ hash })))
    },
  }
}

export function viemChain(chainId: bigint, hardfork: Hardfork): SimulatorChain {
  return {
    ...tempoLocalnet,
    id: Number(chainId),
    hardfork: hardfork.toLowerCase() as Lowercase<Hardfork>,
    // viem caches the block number for half of this, and ours can change at any moment.
    blockTime: 1,
  }
}

export function viemTransport(connection: RpcConnection): SimulatorTransport {
  const subscribe: Subscriber['subscribe'] = async ({ params, onData }) => {
    const subscriptionId = (await connection.request({ method: 'eth_subscribe', params })) as Hex
    const listener: MessageListener = ({ data }) => {
      if (data.subscription === subscriptionId) onData(data)
    }
    connection.on('message', listener)
    return {
      subscriptionId,
      unsubscribe() {
        connection.removeListener('message', listener)
        return connection.request({ method: 'eth_unsubscribe', params: [subscriptionId] })
      },
    }
  }
  const request = connection.request.bind(connection) as ReturnType<Transport>['request']
  const config = {
    key: 'tempoSim',
    name: 'tempo-sim',
    type: 'ipc',
    retryCount: 0,
    request,
  } as const
  return () => createTransport(config, { subscribe })
}
