import { InputError } from '../../protocol/errors.js'
import { JsonReader } from '../../protocol/input/reader.js'
import type { Log } from '../../protocol/log.js'
import { decodeEvent } from '../explain/decode.js'
import {
  type Arguments,
  Expectation,
  type MatcherContext,
  memberOf,
  type Verdict,
} from './expectation.js'
import type { EventOptions } from './matcher-types.js'

export function toEmit(
  this: MatcherContext,
  received: unknown,
  name: string,
  args: Arguments = {},
  { abi, address, count }: EventOptions = {},
): Verdict {
  const expectation = new Expectation(this, { type: 'event', name, args, abi })
  const { describer } = expectation
  const receipt = memberOf(received, 'receipt') ?? received
  const logs = logsOf(receipt)
  const matches = logs.filter(
    (log) =>
      (!address || log.address === address.toLowerCase()) &&
      expectation.isMetBy(describer.log(log)),
  ).length

  const message = (): string => {
    const source = address ? ` from ${address}` : ''
    const times = count === undefined ? '' : ` ${count} times`
    const failure = memberOf(receipt, 'status') === 'reverted' ? ' The transaction reverted.' : ''
    const emitted = logs.map((log) => `\n  ${log.address} ${decodeEvent(log, describer).text}`)
    return [
      `expected ${expectation.text}${source}${this.isNot ? ' not' : ''} to be emitted${times}`,
      `, and ${matches} of ${logs.length} events match.${failure}`,
      ...emitted,
    ].join('')
  }
  return { pass: count === undefined ? matches > 0 : matches === count, message }
}

function logsOf(receipt: unknown): Log[] {
  const logs = memberOf(receipt, 'logs') ?? receipt
  if (!Array.isArray(logs)) {
    const hint = receipt instanceof Promise ? ': await the promise first' : ''
    throw new InputError(`toEmit takes a receipt, a result with a receipt, or logs${hint}`)
  }
  return new JsonReader(logs, 'logs').array().map((log) => ({
    address: log.field('address').address(),
    topics: log
      .field('topics')
      .array()
      .map((topic) => topic.hash()),
    data: log.field('data').bytes(),
  }))
}
