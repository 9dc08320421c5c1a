import assert from 'node:assert/strict'
import { devGenesis } from '../../chain/dev/genesis.js'
import { hashSlot } from '../../precompiles/storage/slots.js'
import { tip20Layout } from '../../precompiles/tip20/layout.js'
import type { Address } from '../../protocol/bytes.js'
import { type GenesisJson, genesisToJson } from '../../protocol/genesis.js'
import { hardfork, holder, token } from './transfers.js'

export function balanceSlot(account: Address): bigint {
  const balances = tip20Layout.fields.find(({ name }) => name === 'balances')
  assert(balances)
  return hashSlot(BigInt(balances.slot), BigInt(account))
}

/** The dev genesis, in which `holder(0)` and those after it have a balance of 1. */
export function genesisWithHolders(holders: number): GenesisJson {
  const genesis = devGenesis(hardfork)
  const account = genesis.alloc.get(token)
  assert(account)
  const storage = new Map(account.storage)
  for (let index = 0; index < holders; index++) storage.set(balanceSlot(holder(index)), 1n)
  const alloc = new Map(genesis.alloc).set(token, { ...account, storage })
  return genesisToJson({ ...genesis, alloc })
}
