import { encodeCall } from '../../../precompiles/dispatch.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import {
  bigIntToBytes,
  bigIntToHex,
  bytesToHex,
  concatBytes,
  type Hex,
  hexToBytes,
} from '../../../protocol/bytes.js'
import { hardforks } from '../../../protocol/hardforks.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import type { Chain } from '../../chain.js'
import { devAccounts } from '../../dev/accounts.js'
import { devTokens } from '../../dev/genesis.js'
import { RpcError } from '../errors.js'
import { fillTransaction } from '../fill.js'
import type { RpcMethods } from '../method.js'
import { sendRequest } from '../sending.js'
import { readTransactionRequest } from '../transaction-request.js'

/** A million dollars of each token. */
const faucetAmount = 10n ** 12n
/** "faucet" in ASCII. A key of its own keeps the faucet off the nonces that tests send with. */
const faucetNonceKey = '0x666175636574'

export const tempoMethods: RpcMethods = {
  tempo_forkSchedule(_, { node: { chain, head } }) {
    const { times, unimplemented } = chain.network.config.schedule
    const scheduled = hardforks.slice(1).flatMap((name) => {
      const time = times[name]
      return time === undefined ? [] : [{ name, time }]
    })
    const forks = [...scheduled, ...(unimplemented ? [unimplemented] : [])]
    const schedule = forks.map(({ name, time }) => {
      const active = time <= head.timestamp
      const forkId = active && forkIdAt(chain, head.number, time)
      return { name, activationTime: Number(time), active, ...(forkId && { forkId }) }
    })
    const active = chain.network.rulesAt(head.timestamp).hardfork
    return { schedule, active }
  },

  async tempo_fundAddress(params, context) {
    const [{ address: from, privateKey }] = devAccounts
    const data = bytesToHex(encodeCall(tip20, 'mint', [params.at(0).address(), faucetAmount]))
    const requests = Object.values(devTokens).map((to) =>
      readTransactionRequest(new JsonReader({ from, to, data, nonceKey: faucetNonceKey })),
    )
    // All are tried first, so that a token that refuses leaves the account as it was.
    for (const request of requests)
      await fillTransaction(context.node, request).catch(faucetFailure)
    return Promise.all(requests.map((request) => sendRequest(context, request, privateKey)))
  },
}

/** On a real genesis or a fork the bare revert would not say what was tried. */
function faucetFailure(error: unknown): never {
  if (!(error instanceof RpcError)) throw error
  const message = `the first dev account cannot mint the dev tokens (${error.message}): anvil_dealERC20 sets any balance`
  throw new RpcError(error.code, message, { data: error.data })
}

/** EIP-2124's checksum of the forks passed. Undefined where the genesis block is not at hand. */
function forkIdAt(chain: Chain, number: bigint, time: bigint): Hex | undefined {
  const genesisHash = chain.store.blockHash(0n)
  if (!genesisHash) return undefined
  const { schedule, ethereumForks = {} } = chain.network.config
  const ethereum = (ending: string): bigint[] =>
    Object.entries(ethereumForks).flatMap(([name, at]) => (name.endsWith(ending) ? [at] : []))
  const passed = (points: (bigint | undefined)[], start: bigint, end: bigint): Uint8Array[] =>
    [...new Set(points)]
      .filter((point): point is bigint => point !== undefined && point > start && point <= end)
      .sort((left, right) => Number(left - right))
      .map((point) => bigIntToBytes(point, 8))
  const history = concatBytes(
    hexToBytes(genesisHash),
    ...passed(ethereum('Block'), 0n, number),
    ...passed(
      [...ethereum('Time'), ...Object.values(schedule.times)],
      chain.genesis.timestamp,
      time,
    ),
  )
  return bigIntToHex(crc32(history), 4)
}

/** IEEE's CRC-32. Node has one and browsers have none. */
function crc32(bytes: Uint8Array): number {
  let remainder = ~0
  for (const byte of bytes) {
    remainder ^= byte
    for (let bit = 0; bit < 8; bit++)
      remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0)
  }
  return ~remainder >>> 0
}
