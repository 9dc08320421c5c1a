import { InputError } from '../../../protocol/errors.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { max } from '../../../protocol/math.js'
import { MissingCodeError, type MissingTrieNodeError } from '../../../state/trie/errors.js'
import { Witness } from '../../../state/trie/witness.js'
import { Endpoint } from '../../fork/endpoint.js'
import { EndpointRefusalError } from '../../fork/errors.js'
import { fetchProofs } from '../../fork/fetch-state.js'
import { Forecast, Targets } from '../../fork/forecast.js'
import { recordBlocks } from '../../fork/record.js'
import { fetchHeader } from '../../fork/remote-blocks.js'
import type { Fixture } from '../../replay/fixture.js'
import { readFixture } from '../../replay/read-fixture.js'

type StateMiss = MissingTrieNodeError | MissingCodeError

/** Blocks of a live chain, recorded for one rehearsal. */
interface LiveRecording {
  readonly name: string
  readonly fixture: Fixture
  /** The fixture with what the other fork has missed. Undefined if the endpoint adds nothing. */
  widen(fixture: Fixture, misses: readonly StateMiss[]): Promise<Fixture | undefined>
}

const defaultBlocks = 100n

export async function recordLive(
  options: JsonReader,
  onProgress: ((message: string) => void) | undefined,
): Promise<LiveRecording> {
  const url = options.field('forkUrl').string()
  const endpoint = new Endpoint(url)
  const blocks = options.optional('blocks')?.quantity(32) ?? defaultBlocks
  if (blocks === 0n) throw new InputError('blocks must be at least 1')
  const to =
    options.optional('forkBlockNumber')?.quantity(64) ??
    (await fetchHeader(endpoint, 'latest')).number
  const from = max(to - blocks + 1n, 1n)
  const onBlock = (number: bigint): void => onProgress?.(`recording block ${number} of ${to}`)
  const { chainId, fixture } = await recordBlocks({ url, from, to, onBlock })
  return {
    name: `blocks ${from} to ${to} of chain ${chainId}`,
    fixture: readFixture(new JsonReader(fixture)),
    widen: (recorded, misses) => widen(endpoint, recorded, misses),
  }
}

/** What no recorded block has touched is still as it was before the first. */
async function widen(
  endpoint: Endpoint,
  fixture: Fixture,
  misses: readonly StateMiss[],
): Promise<Fixture | undefined> {
  const { witness } = fixture
  const start = witness?.headers.at(-1)
  if (!witness || !start || misses.length === 0) return undefined
  const targets = new Targets()
  for (const miss of misses) {
    const slot = miss instanceof MissingCodeError ? undefined : miss.slot
    if (miss.address) targets.add(miss.address, slot === undefined ? [] : [slot])
  }
  const wants = Array.from(
    new Forecast(start.beneficiary).along(targets).slots,
    ([address, slots]) => ({
      address,
      slots: [...slots],
      needsCode: true,
    }),
  )
  const all = new Witness({ nodes: witness.state, codes: witness.codes })
  try {
    all.add(await fetchProofs(endpoint, start, wants))
  } catch (error) {
    if (!(error instanceof EndpointRefusalError)) throw error
  }
  const { nodes: state, codes } = all
  const hasGrown = state.length > witness.state.length || codes.length > witness.codes.length
  return hasGrown ? { ...fixture, witness: { ...witness, state, codes } } : undefined
}
