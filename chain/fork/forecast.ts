import { systemContracts } from '../../evm/block/system-calls.js'
import { keychainLayout } from '../../precompiles/account-keychain/layout.js'
import { feeManagerLayout } from '../../precompiles/fee-manager/layout.js'
import { nonceLayout } from '../../precompiles/nonce/layout.js'
import type { Layout } from '../../precompiles/storage/layout.js'
import { tip20Layout } from '../../precompiles/tip20/layout.js'
import { tip403Layout } from '../../precompiles/tip403/layout.js'
import * as addresses from '../../protocol/addresses.js'
import {
  type Address,
  bigIntToBytes,
  bytesToBigInt,
  concatBytes,
  type Hex,
  wordToAddress,
  zeroAddress,
} from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { InvalidSignatureError } from '../../protocol/signature/signature.js'
import type { SignedTransaction, Signers } from '../../protocol/transaction/signed-transaction.js'
import {
  type AccessList,
  accessListOf,
  type Call,
  callsOf,
  hasExpiringNonce,
  nonceKeyOf,
} from '../../protocol/transaction/transaction.js'

const { feeManagerAddress, isTip20Address, nonceManagerAddress, pathUsdAddress } = addresses

/** Accounts, each with some of its slots. */
export class Targets {
  readonly slots = new Map<Address, Set<bigint>>()
  /** Of accounts and slots together. */
  size = 0

  add(address: Address, slots: Iterable<bigint> = []): void {
    const set = this.slots.get(address) ?? new Set()
    const before = this.slots.size + set.size
    for (const slot of slots) set.add(slot)
    this.slots.set(address, set)
    this.size += this.slots.size + set.size - before
  }
}

/** What a transaction or a call shows of itself before it runs. */
interface Intent {
  readonly signers: readonly (Address | undefined)[]
  readonly calls: readonly Call[]
  readonly feeToken?: Address | undefined
  readonly accessList?: AccessList | undefined
}

/** Where contracts keep their plain fields. */
const leadingSlots = Array.from({ length: 18 }, (_, slot) => BigInt(slot))
const maxScannedWords = 16
const maxWaitingTargets = 8192

/** Every block looks at these. */
export const protocolAccounts: readonly Address[] = [
  ...Object.values(systemContracts),
  ...[zeroAddress, addresses.validatorConfigV2Address, addresses.zoneFactoryAddress],
  ...[addresses.addressRegistryAddress, addresses.signatureVerifierAddress],
  ...[addresses.channelReserveAddress, addresses.receivePolicyGuardAddress],
  ...[addresses.storageCreditsAddress, addresses.currentCommitteeAddress],
]

/**
 * Guesses what will be read, so that one round trip brings it along with the first miss. A wrong
 * guess costs some bytes or another round trip, and never changes a result.
 */
export class Forecast {
  readonly #coinbase: Address
  #waiting = new Targets()
  /** Those of the latest intent, who will hold whatever token turns up next. */
  #parties: Address[] = []

  constructor(coinbase: Address) {
    this.#coinbase = coinbase
    for (const address of protocolAccounts) this.#waiting.add(address)
  }

  expectTransaction(signed: SignedTransaction): void {
    const { transaction } = signed
    const signers = signersOf(signed)
    if (!signers) return
    const { sender, feePayer, accessKeyId } = signers
    this.expect({
      signers: [sender, feePayer],
      calls: callsOf(transaction),
      feeToken: transaction.type === 'tempo' ? transaction.feeToken : undefined,
      accessList: accessListOf(transaction),
    })
    const nonceKey = nonceKeyOf(transaction)
    if (hasExpiringNonce(transaction)) {
      const seen = slotOf(nonceLayout, 'expiringNonceSeen', signed.uniqueId)
      this.#waiting.add(nonceManagerAddress, [seen, slotOf(nonceLayout, 'expiringNonceRingPtr')])
    } else if (nonceKey !== 0n) {
      this.#waiting.add(nonceManagerAddress, [slotOf(nonceLayout, 'nonces', sender, nonceKey)])
    }
    if (accessKeyId) {
      const key = slotOf(keychainLayout, 'keys', sender, accessKeyId)
      this.#waiting.add(addresses.accountKeychainAddress, [key])
    }
  }

  expect({ signers, calls, feeToken, accessList = [] }: Intent): void {
    this.#makeRoom()
    const named = calls.flatMap(({ to, data }) => [to, ...addressesIn(data)])
    const everyone = new Set([...signers, ...named, feeToken, pathUsdAddress])
    const accounts = [...everyone].filter((address) => address !== undefined)
    const targets = this.#waiting
    this.#parties = accounts.filter((address) => !isTip20Address(address))
    targets.add(this.#coinbase)
    targets.add(feeManagerAddress, [slotOf(feeManagerLayout, 'validatorTokens', this.#coinbase)])
    for (const party of this.#parties) {
      targets.add(party)
      targets.add(feeManagerAddress, [slotOf(feeManagerLayout, 'userTokens', party)])
      targets.add(addresses.tip403RegistryAddress, [slotOf(tip403Layout, 'receivePolicies', party)])
    }
    for (const token of accounts.filter(isTip20Address)) this.#addToken(targets, token)
    for (const { to } of calls) if (to) targets.add(to, leadingSlots)
    for (const { address, storageKeys } of accessList) targets.add(address, storageKeys.map(BigInt))
  }

  expectSlots(address: Address, slots: readonly bigint[]): void {
    this.#makeRoom()
    this.#waiting.add(address, slots)
  }

  /** What is needed now, what tends to follow it, and the guesses that were waiting. */
  along(needed: Targets): Targets {
    const targets = this.#waiting
    this.#waiting = new Targets()
    for (const [address, slots] of needed.slots) {
      // The members of a struct follow one another.
      const withNext = [...slots].flatMap((slot) => [slot, slot + 1n, slot + 2n])
      targets.add(
        address,
        withNext.map((slot) => BigInt.asUintN(256, slot)),
      )
      if (slots.size > 0) targets.add(address, leadingSlots)
      if (isTip20Address(address)) this.#addToken(targets, address)
    }
    return targets
  }

  /** Guesses wait for a miss, and must not pile up while there is none. */
  #makeRoom(): void {
    if (this.#waiting.size > maxWaitingTargets) this.#waiting = new Targets()
  }

  #addToken(targets: Targets, token: Address): void {
    targets.add(token, leadingSlots)
    for (const holder of [...this.#parties, feeManagerAddress]) {
      const rewards = slotOf(tip20Layout, 'userRewardInfo', holder)
      const balance = slotOf(tip20Layout, 'balances', holder)
      targets.add(token, [balance, rewards, rewards + 1n, rewards + 2n])
    }
    const policy = slotOf(tip403Layout, 'tokenTransferPolicies', token)
    targets.add(addresses.tip403RegistryAddress, [policy])
    targets.add(addresses.storageCreditsAddress, [BigInt(token)])
    targets.add(feeManagerAddress, [
      slotOf(feeManagerLayout, 'collectedFees', this.#coinbase, token),
      slotOf(feeManagerLayout, 'pools', hashOfWords(BigInt(token), BigInt(pathUsdAddress))),
    ])
  }
}

/** Of a signature that does not hold, whoever runs the transaction will say so. */
function signersOf(signed: SignedTransaction): Signers | undefined {
  try {
    return signed.signers
  } catch (error) {
    if (error instanceof InvalidSignatureError) return undefined
    throw error
  }
}

/** The slot of a field or, with keys, of an entry of its mapping. */
function slotOf(
  { fields }: Pick<Layout, 'fields'>,
  name: string,
  ...keys: (Hex | bigint)[]
): bigint {
  const field = fields.find((each) => each.name === name)
  if (!field) throw new RangeError(`the layout has no field ${name}`)
  return keys.reduce<bigint>((slot, key) => hashOfWords(BigInt(key), slot), BigInt(field.slot))
}

function hashOfWords(first: bigint, second: bigint): bigint {
  return bytesToBigInt(keccak256(concatBytes(bigIntToBytes(first, 32), bigIntToBytes(second, 32))))
}

/** The arguments that are too large for an amount and small enough for an address. */
function addressesIn(data: Uint8Array): Address[] {
  const length = Math.min(Math.floor((data.length - 4) / 32), maxScannedWords)
  return Array.from({ length }, (_, index) => bytesToBigInt(data, 4 + 32 * index, 36 + 32 * index))
    .filter((word) => word >> 128n !== 0n && word >> 160n === 0n)
    .map(wordToAddress)
}
