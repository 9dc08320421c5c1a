import { sha256 } from '@noble/hashes/sha2.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import {
  type Address,
  bytesToBigInt,
  bytesToHex,
  concatBytes,
  emptyBytes,
  type Hex,
  hexToBytes,
} from '../../protocol/bytes.js'
import type { Receipt } from '../../protocol/receipt.js'
import type { StateOverlay } from '../../state/overlay.js'
import type { StateReader } from '../../state/reader.js'
import { runCall } from '../machine.js'
import type { Protocol } from '../network.js'
import { openJournal, outcomeOf, type TransactionOutcome, topLevelCall } from '../runner.js'
import { InvalidBlockError } from './invalid-block.js'

const systemAddress: Address = '0xfffffffffffffffffffffffffffffffffffffffe'

/** The system contracts of EIP-4788, EIP-2935, EIP-7002 and EIP-7251. */
export const systemContracts = {
  beaconRoots: '0x000f3df6d732807ef1319fb7b8bb8522d0beac02',
  blockHashes: '0x0000f90827f1c53a10cb7a02335b175320002935',
  withdrawalRequests: '0x00000961ef480eb55e80d19ad83579a64c007002',
  consolidationRequests: '0x0000bbddc7ce488642fb579f8b00f3a590007251',
} as const

/** The contracts that hand over requests of types 1 and 2. */
export const requestContracts: readonly Address[] = [
  systemContracts.withdrawalRequests,
  systemContracts.consolidationRequests,
]

export const defaultDepositContract: Address = '0x00000000219ab540356cbb839cbe05303d7705fa'

export interface SystemScope {
  readonly protocol: Protocol
  readonly block: BlockEnvironment
}

/** A call by the protocol itself: no validation, no nonce, no fee, and no gas counted. */
export async function runSystemCall(
  { protocol, block }: SystemScope,
  state: StateReader,
  { sender = systemAddress, to, input }: { sender?: Address; to: Address; input: Uint8Array },
): Promise<TransactionOutcome> {
  const journal = openJournal(protocol, state)
  const { rules, systemCallGas: gas } = protocol
  const callNative = protocol.nativeCaller(journal, block)
  const machine = {
    journal,
    rules,
    block,
    callNative,
    origin: sender,
    gasPrice: 0n,
    blobHashes: [],
    tracer: undefined,
  }
  journal.warm(to)
  const result = await runCall(machine, topLevelCall(to, { sender, value: 0n, input, gas }))
  return outcomeOf(result, journal)
}

/** Hands a hash to the contract that keeps its history. A failure there is ignored. */
export async function recordHash(
  scope: SystemScope,
  state: StateOverlay,
  to: Address,
  hash: Hex,
): Promise<void> {
  if (state.code(to).length === 0) return
  state.apply((await runSystemCall(scope, state, { to, input: hexToBytes(hash) })).changes)
}

/** Gathers deposits, withdrawal and consolidation requests into their commitment (EIP-7685). */
export async function collectRequests(
  scope: SystemScope,
  state: StateOverlay,
  receipts: readonly Receipt[],
  depositContract: Address,
): Promise<Hex> {
  const requests = [depositsOf(receipts, depositContract)]
  for (const to of requestContracts) {
    const outcome = await runSystemCall(scope, state, { to, input: emptyBytes })
    if (outcome.status !== 'success') {
      throw new InvalidBlockError('SystemCall', `the system call to ${to} failed`)
    }
    state.apply(outcome.changes)
    requests.push(outcome.output)
  }
  const hashes = requests.flatMap((data, type) =>
    data.length > 0 ? [sha256(concatBytes(Uint8Array.of(type), data))] : [],
  )
  return bytesToHex(sha256(concatBytes(...hashes)))
}

const depositTopic = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'
const depositLogSize = 576

/** Where the public key, credentials, amount, signature and index lie in the event (EIP-6110). */
const depositFields = [
  { offset: 160, size: 48 },
  { offset: 256, size: 32 },
  { offset: 320, size: 8 },
  { offset: 384, size: 96 },
  { offset: 512, size: 8 },
]

function depositsOf(receipts: readonly Receipt[], contract: Address): Uint8Array {
  const fields: Uint8Array[] = []
  for (const { logs } of receipts) {
    for (const { address, topics, data } of logs) {
      if (address !== contract || topics[0] !== depositTopic) continue
      const wordAt = (position: number): number =>
        Number(bytesToBigInt(data, position, position + 32))
      for (const [index, { offset, size }] of depositFields.entries()) {
        if (
          data.length !== depositLogSize ||
          wordAt(index * 32) !== offset ||
          wordAt(offset) !== size
        ) {
          throw new InvalidBlockError('Deposit', 'a deposit event is malformed')
        }
        fields.push(data.subarray(offset + 32, offset + 32 + size))
      }
    }
  }
  return concatBytes(...fields)
}
