import type { RpcMethod } from './method.js'
import { blockMethods } from './methods/blocks.js'

/** Every method, by name. A file in methods/ adds one line. */
export const methodTable: ReadonlyMap<string, RpcMethod> = new Map(
  Object.entries({
    ...blockMethods,
  }),
)
