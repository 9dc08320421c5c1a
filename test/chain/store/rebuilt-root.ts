import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { decodeRlp, encodeRlp } from '../../../protocol/rlp.js'
import { SparseTrie } from '../../../state/trie/sparse-trie.js'
import { dumpTables } from './table-dump.js'

type Entries = [Uint8Array, Uint8Array][]

const ownRoot = async (entries: Entries) => SparseTrie.empty().update(entries).root

export async function oracleRoot(entries: Entries) {
  const trie = new MerklePatriciaTrie()
  for (const [key, value] of entries) await trie.put(key, value)
  return bytesToHex(trie.root())
}

/** The root of a closed directory's hashed state, without its trie nodes or its storage roots. */
export async function rebuiltRoot(directory: string, rootOf = ownRoot) {
  const { accounts = {}, slots = {} } = await dumpTables(directory, ['accounts', 'slots'])
  const bytes = (digits: string) => hexToBytes(`0x${digits}`)
  const leaves: Entries = []
  for (const [owner, account] of Object.entries(accounts)) {
    const [nonce, balance, , codeHash] = decodeRlp(bytes(account)) as Uint8Array[]
    const storage = Object.entries(slots).filter(([key]) => key.startsWith(owner))
    const root = await rootOf(storage.map(([key, value]) => [bytes(key.slice(64)), bytes(value)]))
    leaves.push([bytes(owner), encodeRlp([nonce!, balance!, root, codeHash!])])
  }
  return rootOf(leaves)
}
