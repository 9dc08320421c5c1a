import type { TempoNetworkOptions } from '../../evm/tempo/network.js'
import { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import { InputError, NotImplementedError } from '../../protocol/errors.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import { MissingCodeError, MissingTrieNodeError } from '../../state/trie/errors.js'
import type { CaseResult } from './case.js'
import { checkBlock } from './check-block.js'
import { compareValue } from './compare-values.js'
import { type Fixture, positionOf } from './fixture.js'
import { type BlockRun, FixtureChain } from './fixture-chain.js'

export interface ReplayOptions extends TempoNetworkOptions {
  /** Hears of each block once it has met its expectations. */
  readonly onBlock?: ((run: BlockRun) => void) | undefined
}

class IncompleteWitnessError extends InputError {
  override name = 'IncompleteWitnessError'
}

/** Runs a fixture up to its first difference. Throws an `InputError` if it lacks what it needs. */
export async function replayFixture(
  fixture: Fixture,
  options: ReplayOptions = {},
): Promise<CaseResult> {
  const skippedAtStart = skipAt(fixture, fixture.genesis.timestamp)
  if (skippedAtStart) return skippedAtStart

  const chain = new FixtureChain(fixture, options)
  const atStart =
    compareValue('stateRoot', fixture.expect?.stateRoot, chain.state.root) ??
    compareValue('hash', fixture.expect?.hash, chain.head.hash)
  if (atStart) {
    const label = fixture.witness ? "the witness's newest header" : 'the genesis'
    return { status: 'failed', difference: { ...atStart, label } }
  }

  const describer = new AbiDescriber(chain.network.precompiles)
  for (const block of fixture.blocks) {
    const { number, timestamp } = positionOf(block)
    const skipped = skipAt(fixture, timestamp)
    if (skipped) return skipped
    const checked = await checkBlock(chain, block, describer).catch((cause: unknown) => {
      if (!(cause instanceof MissingTrieNodeError || cause instanceof MissingCodeError)) throw cause
      const message = `the witness lacks what block ${number} needs, or holds it changed`
      throw new IncompleteWitnessError(`${message}: ${cause.message}`, { cause })
    })
    if (checked.difference) {
      return { status: 'failed', difference: { block: number, ...checked.difference } }
    }
    chain.advance(checked.run)
    options.onBlock?.(checked.run)
  }
  return { status: 'passed' }
}

/** A fixture runs up to a fork that we do not implement, and counts as skipped if it gets there. */
function skipAt({ genesis }: Fixture, timestamp: bigint): CaseResult | undefined {
  try {
    hardforkAt(genesis.config.schedule, timestamp)
    return undefined
  } catch (error) {
    if (error instanceof NotImplementedError) return { status: 'skipped', reason: error.message }
    throw error
  }
}
