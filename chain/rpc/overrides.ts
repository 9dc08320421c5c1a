import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { type Address, type Hex, zeroHash } from '../../protocol/bytes.js'
import { NotImplementedError } from '../../protocol/errors.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { StateOverlay } from '../../state/overlay.js'
import { type AccountChange, emptyAccount, type StateReader } from '../../state/reader.js'

interface AccountOverride {
  readonly balance: bigint | undefined
  readonly nonce: bigint | undefined
  readonly code: Uint8Array | undefined
  readonly replacesStorage: boolean
  readonly storage: ReadonlyMap<bigint, bigint>
}

export type StateOverrides = ReadonlyMap<Address, AccountOverride>

export interface BlockOverrides {
  readonly number?: bigint | undefined
  readonly timestamp?: bigint | undefined
  readonly gasLimit?: bigint | undefined
  readonly coinbase?: Address | undefined
  readonly mixHash?: Hex | undefined
  readonly baseFeePerGas?: bigint | undefined
  readonly blobBaseFee?: bigint | undefined
  readonly blockHashes?: ReadonlyMap<bigint, Hex> | undefined
}

export interface Overrides {
  readonly state: StateOverrides | undefined
  readonly block: BlockOverrides | undefined
}

export function readOverrides(
  state: JsonReader | undefined,
  block: JsonReader | undefined,
): Overrides {
  return {
    state: state?.map((address) => address.address(), readAccountOverride),
    block: block && readBlockOverrides(block),
  }
}

function readAccountOverride(account: JsonReader): AccountOverride {
  account.object(['balance', 'nonce', 'code', 'state', 'stateDiff'])
  if (account.optional('movePrecompileToAddress'))
    throw new NotImplementedError('movePrecompileToAddress is not implemented')
  const [whole, diff] = [account.optional('state'), account.optional('stateDiff')]
  if (whole && diff) throw account.error("the account has both 'state' and 'stateDiff'")
  const word = (reader: JsonReader): bigint => reader.word()
  return {
    balance: account.optional('balance')?.quantity(),
    nonce: account.optional('nonce')?.quantity(64),
    code: account.optional('code')?.bytes(),
    replacesStorage: whole !== undefined,
    storage: (whole ?? diff)?.map(word, word) ?? new Map(),
  }
}

function readBlockOverrides(block: JsonReader): BlockOverrides {
  const withdrawals = block.optional('withdrawals')
  if (withdrawals?.array().length) throw withdrawals.error("Tempo's blocks have no withdrawals")
  return {
    number: block.optional('number', 'blockNumber')?.quantity(64),
    timestamp: block.optional('time', 'timestamp')?.quantity(64),
    gasLimit: block.optional('gasLimit')?.quantity(64),
    coinbase: block.optional('feeRecipient', 'coinbase')?.address(),
    mixHash: readRandomness(block.optional('prevRandao', 'random')),
    baseFeePerGas: block.optional('baseFeePerGas', 'baseFee')?.quantity(64),
    blobBaseFee: block.optional('blobBaseFee')?.quantity(128),
    blockHashes: block.optional('blockHash')?.map(
      (number) => number.quantity(64),
      (hash) => hash.hash(),
    ),
  }
}

/** viem sends it as a quantity, and the specification as a hash. */
function readRandomness(reader: JsonReader | undefined): Hex | undefined {
  return reader && `0x${reader.word().toString(16).padStart(64, '0')}`
}

export function overriddenState(base: StateReader, overrides: StateOverrides): StateOverlay {
  const changes = new Map<Address, AccountChange>()
  for (const [address, { balance, nonce, code, replacesStorage, storage }] of overrides) {
    const before = base.account(address)
    const old = before ?? emptyAccount
    const after = {
      nonce: nonce ?? old.nonce,
      balance: balance ?? old.balance,
      codeHash: code ? keccak256Hex(code) : old.codeHash,
    }
    const slots = new Map(
      [...storage].map(([slot, value]) => {
        const previous = replacesStorage ? 0n : base.storage(address, slot)
        return [slot, { before: previous, after: value }]
      }),
    )
    changes.set(address, { before, after, code, storageWiped: replacesStorage, storage: slots })
  }
  const state = new StateOverlay(base)
  state.apply(changes)
  return state
}

export function overriddenBlock(
  block: BlockEnvironment,
  overrides: BlockOverrides,
): BlockEnvironment {
  return {
    ...block,
    number: overrides.number ?? block.number,
    timestamp: overrides.timestamp ?? block.timestamp,
    gasLimit: overrides.gasLimit ?? block.gasLimit,
    coinbase: overrides.coinbase ?? block.coinbase,
    mixHash: overrides.mixHash ?? block.mixHash,
    baseFeePerGas: overrides.baseFeePerGas ?? block.baseFeePerGas,
    blobBaseFee: overrides.blobBaseFee ?? block.blobBaseFee,
    blockHash: (number) =>
      overrides.blockHashes?.get(number) ??
      (number < block.number ? block.blockHash(number) : zeroHash),
  }
}
