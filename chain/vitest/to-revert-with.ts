import type { AbiDescriber, Description } from '../../precompiles/describe/abi-describer.js'
import { type Hex, hexToBytes } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Explanation } from '../explain/explanation.js'
import type { Simulator } from '../simulator.js'
import {
  type Arguments,
  Expectation,
  isHex,
  type MatcherContext,
  memberOf,
  type Verdict,
} from './expectation.js'
import type { RevertOptions } from './matcher-types.js'

/** The chains of the tests that are running. A receipt holds no revert data, so they are asked. */
export const runningSimulators = new Set<Simulator>()

interface Ending {
  readonly error?: Description | undefined
  readonly text: string
}

export async function toRevertWith(
  this: MatcherContext,
  received: unknown,
  name: string,
  args: Arguments = {},
  options: RevertOptions = {},
): Promise<Verdict> {
  const expectation = new Expectation(this, { type: 'error', name, args, abi: options.abi })
  const { error, text } = await endingOf(await settle(received), expectation.describer, options)
  return {
    pass: expectation.isMetBy(error),
    message: () =>
      `expected ${this.isNot ? 'no' : 'a'} revert with ${expectation.text}, but ${text}`,
  }
}

async function settle(received: unknown): Promise<unknown> {
  try {
    return await (typeof received === 'function' ? received() : received)
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error))
  }
}

async function endingOf(
  outcome: unknown,
  describer: AbiDescriber,
  options: RevertOptions,
): Promise<Ending> {
  if (!(outcome instanceof Error)) {
    return (await minedEnding(outcome, describer, options)) ?? { text: 'the call succeeded' }
  }
  const causes = new Set<unknown>([outcome])
  for (const cause of causes) {
    const candidates = [memberOf(cause, 'raw'), memberOf(cause, 'data')]
    const data = [...candidates, memberOf(candidates[1], 'data')].find(isHex)
    if (data) return reverted(data, describer)
    const mined = await minedEnding(cause, describer, options)
    if (mined) return mined
    causes.add(memberOf(cause, 'cause') ?? outcome)
  }
  const reason = memberOf(outcome, 'details') ?? outcome.message
  return { text: `it failed without revert data: ${reason}` }
}

function reverted(data: Hex, describer: AbiDescriber): Ending {
  const error = describer.revert(hexToBytes(data))
  const unknown = data === '0x' ? 'no data' : `${data}, which no known ABI explains`
  return { error, text: `it reverted with ${error?.text ?? unknown}` }
}

/** Undefined for a value that names no transaction. */
async function minedEnding(
  value: unknown,
  describer: AbiDescriber,
  { sim, abi }: RevertOptions,
): Promise<Ending | undefined> {
  const receipt = memberOf(value, 'receipt') ?? value
  const hash = memberOf(receipt, 'transactionHash') ?? value
  if (!isHex(hash) || hash.length !== 66) return undefined
  if (memberOf(receipt, 'status') === 'success') return { text: 'the transaction succeeded' }

  const blockHash = memberOf(receipt, 'blockHash')
  const chains = sim ? [sim] : [...runningSimulators]
  const known = (await Promise.all(chains.map((chain) => chain.explain(hash, { abi })))).filter(
    (each) => (blockHash ? each.status === 'mined' && each.blockHash === blockHash : isKnown(each)),
  )
  const [explanation] = known
  // A call can return a word that only looks like a hash.
  if (!explanation && value === hash && chains.length > 0) return undefined
  if (!explanation || known.some(({ text }) => text !== explanation.text)) {
    throw new InputError(
      `cannot tell which chain has ${hash}: give its simulator as the option sim`,
    )
  }
  if (explanation.status !== 'mined' || explanation.result !== 'revert' || !explanation.failure) {
    return { text: `it did not revert:\n${explanation.text}` }
  }
  const { error, text } = reverted(explanation.failure.data, describer)
  return { error, text: `${text}\n${explanation.text}` }
}

function isKnown({ status }: Explanation): boolean {
  return status !== 'unknown'
}
