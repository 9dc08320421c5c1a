import { encodeBlock } from '../../protocol/block.js'
import { bigIntToHex, bytesToHex } from '../../protocol/bytes.js'
import { genesisToJson } from '../../protocol/genesis.js'
import { encodeHeader } from '../../protocol/header.js'
import { type Fixture, type FixtureBlock, fixtureFormat } from './fixture.js'

/** Ready for `JSON.stringify`. */
export type FixtureJson = { readonly format: typeof fixtureFormat } & Record<string, unknown>

/** The inverse of `readFixture`. */
export function fixtureToJson(fixture: Fixture): FixtureJson {
  const { name, description, source, genesis, witness, zoneRuntimes, expect, blocks } = fixture
  const { alloc, ...genesisWithoutState } = genesisToJson(genesis)
  const content = {
    name,
    description,
    source,
    genesis: witness ? genesisWithoutState : { ...genesisWithoutState, alloc },
    witness: witness && { ...witness, headers: witness.headers.map(encodeHeader) },
    zoneRuntimes: zoneRuntimes?.initial || zoneRuntimes?.upgraded ? zoneRuntimes : undefined,
    expect,
    blocks: blocks.map(blockFields),
  }
  return { format: fixtureFormat, ...(toJson(content) as object) }
}

function blockFields(block: FixtureBlock): object {
  const { setState, impersonated, expect } = block
  const cheats = {
    setState: setState?.size ? setState : undefined,
    impersonated: impersonated?.length ? impersonated : undefined,
  }
  if (block.kind === 'whole') {
    const parentHeader = block.parentHeader && encodeHeader(block.parentHeader)
    return { parentHeader, ...cheats, rlp: encodeBlock(block.block), expect }
  }
  const { number, timestamp, coinbase, gasLimit, baseFeePerGas, mixHash, transactions } = block
  const environment = { number, timestamp, coinbase, gasLimit, baseFeePerGas, mixHash }
  return { ...environment, ...cheats, transactions, expect }
}

/** The model's field names are the format's, so only the values need a spelling. */
function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return bigIntToHex(value)
  if (value instanceof Uint8Array) return bytesToHex(value)
  if (Array.isArray(value)) return value.map(toJson)
  if (value instanceof Map) {
    return Object.fromEntries(Array.from(value, (entry) => entry.map(mapItemToJson)))
  }
  if (typeof value !== 'object' || value === null) return value
  const present = Object.entries(value).filter(([, member]) => member !== undefined)
  return Object.fromEntries(present.map(([key, member]) => [key, toJson(member)]))
}

/** The only integers directly in a map are storage slots and their values. */
function mapItemToJson(item: unknown): unknown {
  return typeof item === 'bigint' ? bigIntToHex(item, 32) : toJson(item)
}
