import type { Abi, AbiParameter } from 'abitype'
import { bigIntToHex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import type { RpcMethods } from '../method.js'

/** Under `sim_`, since no real node has them. They load on first use, to keep the start quick. */
export const explainMethods: RpcMethods = {
  async sim_explain(params, runtime) {
    const abi = params.optional(1)?.object(['abi']).optional('abi')
    const { explainTransaction } = await import('../../explain/explain.js')
    const explanation = await explainTransaction(runtime, params.at(0).hash(), abi && readAbi(abi))
    return JSON.parse(JSON.stringify(explanation, spellIntegers))
  },

  async sim_exportFixture(params, { node }) {
    const { exportFixture } = await import('../../recording.js')
    const labels = params.optional(0)?.object(['name', 'description'])
    return exportFixture(node, {
      name: labels?.optional('name')?.string(),
      description: labels?.optional('description')?.string(),
    })
  },
}

function spellIntegers(_key: string, value: unknown): unknown {
  if (typeof value !== 'bigint') return value
  return value < 0n ? `-${bigIntToHex(-value)}` : bigIntToHex(value)
}

/** Checks the shape that decoding relies on. */
function readAbi(abi: JsonReader): Abi {
  const named = abi
    .array()
    .filter((item) => ['function', 'event', 'error'].includes(item.field('type').string()))
  return named.map((item) => ({
    type: item.field('type').string(),
    name: item.field('name').string(),
    inputs: readParameters(item.optional('inputs')),
    outputs: readParameters(item.optional('outputs')),
  })) as unknown as Abi
}

function readParameters(list: JsonReader | undefined): AbiParameter[] {
  return (list?.array() ?? []).map((parameter) => {
    const components = parameter.optional('components')
    return {
      type: parameter.field('type').string(),
      name: parameter.optional('name')?.string(),
      indexed: parameter.optional('indexed')?.boolean(),
      ...(components && { components: readParameters(components) }),
    }
  })
}
