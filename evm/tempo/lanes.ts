import type { Address, Hex } from '../../protocol/bytes.js'
import { bytesToHex, hexToBytes, zeroAddress } from '../../protocol/bytes.js'
import { verifyEd25519 } from '../../protocol/ed25519.js'
import { DecodingError } from '../../protocol/errors.js'
import type { TempoHeader } from '../../protocol/header.js'
import type { Rules } from '../../protocol/rules.js'
import {
  decodeSystemTransactionData,
  type SubblockMetadata,
  type SystemTransactionData,
  subblockProposer,
  subblockSigningHash,
} from '../../protocol/subblock.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import { InvalidBlockError } from '../block/invalid-block.js'
import type { BlockInput } from '../network.js'
import { isPayment } from './payments.js'

/** The parts of a block, in the order in which they must come. */
type Section = 'proposer' | 'subblocks' | 'incentive' | 'system'

function subblockFault(message: string): InvalidBlockError {
  return new InvalidBlockError('Subblock', message)
}

function systemData({ transaction }: SignedTransaction): SystemTransactionData {
  const [call] = callsOf(transaction)
  try {
    if (call?.to !== zeroAddress) throw new DecodingError('it is not sent to address zero')
    return decodeSystemTransactionData(call.data)
  } catch (cause) {
    if (!(cause instanceof DecodingError)) throw cause
    const message = `invalid system transaction: ${cause.message}`
    throw new InvalidBlockError('SystemTransaction', message, { cause })
  }
}

/** Follows a block through its sections, and keeps the gas account of each. */
export class Lanes {
  readonly #rules: Rules
  readonly #input: BlockInput<TempoHeader>
  readonly #subblocks = new Map<Hex, SignedTransaction[]>()
  #section: Section = 'proposer'
  #currentProposer: Hex | undefined
  #proposerGasLeft: bigint
  #generalGasLeft: bigint
  #incentiveGasUsed = 0n
  #metadata: readonly SubblockMetadata[] | undefined

  constructor(rules: Rules, input: BlockInput<TempoHeader>) {
    this.#rules = rules
    this.#input = input
    this.#proposerGasLeft = input.header.gasLimit - input.header.sharedGasLimit
    this.#generalGasLeft = input.header.generalGasLimit
  }

  /** Checks that a transaction may come next, and returns who earns its fee. */
  place(signed: SignedTransaction): Address {
    if (this.#section === 'system') {
      throw new InvalidBlockError(
        'SystemTransaction',
        'a transaction follows the system transaction',
      )
    }
    if (signed.isSystem) this.#checkSystemTransaction(signed)
    const proposer = subblockProposer(signed.transaction)
    if (!proposer) return this.#input.header.beneficiary

    if (this.#section === 'incentive') throw subblockFault('the subblock section has passed')
    if (proposer !== this.#currentProposer && this.#subblocks.has(proposer)) {
      throw subblockFault(`the subblock of ${proposer} is in two parts`)
    }
    const system = this.#input.transactions?.findLast((each) => each.isSystem)
    this.#metadata ??= system ? systemData(system).subblocks : []
    const subblock = this.#metadata.findLast(({ validator }) => validator.startsWith(proposer))
    if (!subblock) throw subblockFault(`the block declares no subblock of ${proposer}`)
    return subblock.feeRecipient
  }

  count(signed: SignedTransaction, gasUsed: bigint): void {
    const proposer = subblockProposer(signed.transaction)
    if (signed.isSystem) {
      this.#section = 'system'
    } else if (proposer) {
      this.#section = 'subblocks'
      this.#currentProposer = proposer
      const transactions = this.#subblocks.get(proposer) ?? []
      transactions.push(signed)
      this.#subblocks.set(proposer, transactions)
    } else if (!this.#countForProposer(signed, gasUsed)) {
      // Overflowing a lane is no fault in itself: it starts the section paid from the shared gas.
      this.#section = 'incentive'
      this.#incentiveGasUsed += gasUsed
    }
  }

  /** Without subblocks no gas is shared, so it takes no validator set to see an overflow. */
  close(): void {
    if (!this.#rules.hasSubblocks) this.#checkIncentiveGas(0n)
  }

  #countForProposer({ transaction }: SignedTransaction, gasUsed: bigint): boolean {
    if (this.#section !== 'proposer' || gasUsed > this.#proposerGasLeft) return false
    if (!isPayment(this.#rules, transaction)) {
      if (gasUsed > this.#generalGasLeft) return false
      this.#generalGasLeft -= gasUsed
    }
    this.#proposerGasLeft -= gasUsed
    return true
  }

  #checkSystemTransaction(signed: SignedTransaction): void {
    if (!this.#rules.hasSubblocks) {
      const message = `a block has no system transaction at ${this.#rules.hardfork}`
      throw new InvalidBlockError('SystemTransaction', message)
    }
    const { subblocks, blockNumber } = systemData(signed)
    if (blockNumber !== this.#input.header.number) {
      const message = `the system transaction is for block ${blockNumber}`
      throw new InvalidBlockError('SystemTransaction', message)
    }
    this.#checkSharedGas(subblocks)
  }

  /** Each validator has an equal share. What a declared subblock leaves of it is the proposer's. */
  #checkSharedGas(declared: readonly SubblockMetadata[]): void {
    const { validators, header } = this.#input
    if (!validators?.length) return
    const share = header.sharedGasLimit / BigInt(validators.length)
    const unmatched = [...this.#subblocks]
    const remaining = new Set(validators)
    let incentiveGas = 0n

    for (const { validator, feeRecipient, signature } of declared) {
      if (!remaining.delete(validator)) {
        throw subblockFault(`${validator} is no validator, or has two subblocks`)
      }
      const isNext = unmatched[0] !== undefined && validator.startsWith(unmatched[0][0])
      const transactions = (isNext && unmatched.shift()?.[1]) || []
      const hash = subblockSigningHash({
        parentHash: header.parentHash,
        feeRecipient,
        transactions,
      })
      if (
        !verifyEd25519(
          validator,
          { namespace: '', message: hexToBytes(hash) },
          bytesToHex(signature),
        )
      ) {
        throw subblockFault(`the subblock of ${validator} has a bad signature`)
      }
      const reserved = transactions.reduce((gas, { transaction }) => gas + transaction.gasLimit, 0n)
      if (reserved > share)
        throw subblockFault(`the subblock of ${validator} exceeds its ${share} gas`)
      incentiveGas += share - reserved
    }
    if (unmatched.length > 0) throw subblockFault('subblocks are not in their declared order')
    this.#checkIncentiveGas(incentiveGas)
  }

  #checkIncentiveGas(allowed: bigint): void {
    if (this.#incentiveGasUsed <= allowed) return
    const message = `${this.#incentiveGasUsed} gas lies outside the lanes, and ${allowed} may`
    throw new InvalidBlockError('LaneGas', message)
  }
}
