import { type Address, bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { builtInAddresses } from '../../protocol/evm-rules.js'
import { recoverAuthority } from '../../protocol/transaction/authorization.js'
import {
  type AccessList,
  accessListOf,
  authorizationsOf,
  callsOf,
} from '../../protocol/transaction/transaction.js'
import type { Journal } from '../../state/journal.js'
import { runTrial, type Trial } from './trial.js'

/** What bytecode touched. Like the node's, the list does not look inside Tempo's precompiles. */
export async function accessListFor(trial: Trial): Promise<AccessList> {
  const { signed, protocol, block } = trial
  const { transaction } = signed
  const warm = new Set<Address | undefined>([
    signed.sender,
    block.coinbase,
    ...builtInAddresses[protocol.rules.builtIns],
    ...callsOf(transaction).map(({ to }) => to),
    ...authorizationsOf(transaction).map(recoverAuthority),
  ])
  const called = new Set<Address>()
  const journals: Journal[] = []
  await runTrial(trial, {
    begin: (journal) => journals.push(journal),
    enter({ kind, codeAddress }) {
      if (kind === 'CREATE' || kind === 'CREATE2') warm.add(codeAddress)
      else called.add(codeAddress)
    },
  })

  const keys = new Map<Address, Set<Hex>>()
  const add = (address: Address, added: readonly Hex[]): void => {
    keys.set(address, new Set([...(keys.get(address) ?? []), ...added]))
  }
  for (const { address, storageKeys } of accessListOf(transaction)) add(address, storageKeys)
  for (const [address, slots] of journals[0]?.accessed() ?? []) {
    const isNative = protocol.precompiles.at(address)?.isActive(protocol.rules)
    const touched = isNative ? [] : slots.map((slot) => bigIntToHex(slot, 32))
    const isCold = !warm.has(address) && (!isNative || called.has(address))
    if (touched.length > 0 || isCold) add(address, touched)
  }
  return [...keys]
    .sort(([left], [right]) => (left < right ? -1 : 1))
    .map(([address, storageKeys]) => ({ address, storageKeys: [...storageKeys].sort() }))
}
