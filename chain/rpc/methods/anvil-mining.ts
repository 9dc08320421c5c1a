import type { JsonReader } from '../../../protocol/input/reader.js'
import { max } from '../../../protocol/math.js'
import { advanced, nextBlockTime, systemTime, withNextTime } from '../../clock.js'
import type { SimulatedNode } from '../../node.js'
import { limits } from '../limits.js'
import type { RpcMethod, RpcMethods } from '../method.js'

function readMilliseconds(seconds: JsonReader): bigint {
  return seconds.quantity(48) * 1000n
}

function readBlockCount(reader: JsonReader | undefined): number {
  const count = reader?.number() ?? 1
  if (reader && count > limits.minedBlocks)
    throw reader.error(`one request mines up to ${limits.minedBlocks} blocks`)
  return count
}

function setNextTime(node: SimulatedNode, seconds: JsonReader): Promise<void> {
  const time = readMilliseconds(seconds)
  return node.setClock((clock, headTime) => withNextTime(clock, time, headTime))
}

/** anvil answers to these under both prefixes. */
const sharedMethods: Readonly<Record<string, RpcMethod>> = {
  setNextBlockTimestamp: (params, { node }) => setNextTime(node, params.at(0)),

  async setTime(params, { node, miner }) {
    await setNextTime(node, params.at(0))
    await miner.catchUp()
  },

  async increaseTime(params, { node, miner }) {
    const duration = readMilliseconds(params.at(0))
    await node.setClock((clock, headTime) => advanced(clock, duration, headTime))
    await miner.catchUp()
    return Number(duration / 1000n)
  },

  async setAutomine(params, { miner }) {
    if (params.at(0).boolean()) await miner.setMode('auto')
    else if (miner.mode === 'auto') await miner.setMode('manual')
  },

  setIntervalMining(params, { miner }) {
    // A fraction is allowed, since Tempo's own interval is half a second.
    const { value } = params.at(0)
    const seconds = typeof value === 'number' ? value : params.at(0).number()
    return miner.setMode(seconds === 0 ? 'manual' : { intervalMs: Math.round(seconds * 1000) })
  },
}

export const anvilMiningMethods: RpcMethods = {
  ...Object.fromEntries(
    Object.entries(sharedMethods).flatMap(([name, method]) => [
      [`anvil_${name}`, method],
      [`evm_${name}`, method],
    ]),
  ),

  async anvil_mine(params, { node }) {
    const count = readBlockCount(params.optional(0))
    const interval = (params.optional(1)?.quantity(30) ?? 0n) * 1000n
    if (interval === 0n) return node.mineBlocks(count)
    for (let mined = 0; mined < count; mined++) {
      await node.setClock((clock, headTime) => {
        // On an idle chain the clock may be past the first interval, and must not go back.
        const earliest = mined === 0 ? nextBlockTime(clock, headTime) : 0n
        return withNextTime(clock, max(headTime + interval, earliest), headTime)
      })
      await node.mineBlock()
    }
  },

  async evm_mine(params, { node }) {
    const options = params.optional(0)
    const isObject = typeof options?.value === 'object'
    const count = readBlockCount(isObject ? options.optional('blocks') : undefined)
    const timestamp = isObject ? options.optional('timestamp') : options
    if (timestamp) await setNextTime(node, timestamp)
    await node.mineBlocks(count)
    return '0x0'
  },

  anvil_getAutomine: (_, { miner }) => miner.mode === 'auto',
  anvil_getIntervalMining: (_, { miner: { mode } }) =>
    typeof mode === 'object' ? mode.intervalMs / 1000 : null,

  anvil_setBlockTimestampInterval(params, { node }) {
    const step = max(params.at(0).quantity(30) * 1000n, 1n)
    return node.setClock((clock) => ({ ...clock, step }))
  },

  async anvil_removeBlockTimestampInterval(_, { node }) {
    if (node.clock.step === undefined) return false
    await node.setClock((clock, headTime) => {
      return { ...clock, step: undefined, offset: max(clock.offset, headTime - systemTime()) }
    })
    return true
  },
}
