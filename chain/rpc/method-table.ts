import type { RpcMethod } from './method.js'
import { anvilHistoryMethods } from './methods/anvil-history.js'
import { anvilMiningMethods } from './methods/anvil-mining.js'
import { anvilStateMethods } from './methods/anvil-state.js'
import { blockMethods } from './methods/blocks.js'
import { callMethods } from './methods/calls.js'
import { debugMethods } from './methods/debug.js'
import { eventMethods } from './methods/events.js'
import { explainMethods } from './methods/explain.js'
import { feeMethods } from './methods/fees.js'
import { networkMethods } from './methods/network.js'
import { sendMethods } from './methods/send.js'
import { simulateMethods } from './methods/simulate.js'
import { stateMethods } from './methods/state.js'
import { tempoMethods } from './methods/tempo.js'
import { txpoolMethods } from './methods/txpool.js'
import { witnessMethods } from './methods/witness.js'

/** Every method, by name. A file in methods/ adds one line. */
export const methodTable: ReadonlyMap<string, RpcMethod> = new Map(
  Object.entries({
    ...blockMethods,
    ...anvilHistoryMethods,
    ...anvilMiningMethods,
    ...anvilStateMethods,
    ...callMethods,
    ...eventMethods,
    ...feeMethods,
    ...networkMethods,
    ...sendMethods,
    ...simulateMethods,
    ...stateMethods,
    ...tempoMethods,
    ...txpoolMethods,
    ...debugMethods,
    ...explainMethods,
    ...witnessMethods,
  }),
)
