import type { Address } from '../../protocol/bytes.js'
import { max } from '../../protocol/math.js'
import { blobGasOf, effectiveGasPrice } from '../../protocol/transaction/pricing.js'
import { authorizationsOf } from '../../protocol/transaction/transaction.js'
import type { Journal } from '../../state/journal.js'
import type { PreparedTransaction, Protocol, TransactionRun } from '../network.js'
import type { EthereumRules } from './rules.js'
import { validateTransaction } from './validation.js'

/** Ethereum's precompiles are all built into the machine. */
const callNative = (): undefined => undefined

/** Even an amount of zero touches the account, which removes it if it is empty. */
export function addBalance(journal: Journal, address: Address, amount: bigint): void {
  journal.setBalance(address, journal.account(address).balance + amount)
}

/** Ethereum's phases around the call of a transaction, at one fork. */
export class EthereumProtocol implements Protocol {
  readonly rules: EthereumRules
  readonly systemCallGas = 30_000_000n

  constructor(rules: EthereumRules) {
    this.rules = rules
  }

  nativeCaller(): PreparedTransaction['callNative'] {
    return callNative
  }

  prepare(run: TransactionRun): PreparedTransaction {
    const { journal, block, signed, waivers, tracer } = run
    const { transaction, intrinsic } = validateTransaction(this.rules, run)
    const { sender } = signed
    const { gasLimit } = transaction
    tracer?.intrinsic?.('transaction', intrinsic.initial)

    const price = waivers.fee ? 0n : effectiveGasPrice(transaction, block.baseFeePerGas)
    const blobFee = waivers.fee ? 0n : blobGasOf(transaction) * block.blobBaseFee
    journal.warm(sender)
    addBalance(journal, sender, -(gasLimit * price + blobFee))
    // A creation uses the nonce itself, once it has derived its address from it.
    if (transaction.to) journal.setNonce(sender, journal.account(sender).nonce + 1n)

    return {
      gas: gasLimit - intrinsic.initial,
      floorGas: intrinsic.floor,
      authorizations: authorizationsOf(transaction),
      callNative,
      settle(gasUsed) {
        addBalance(journal, sender, (gasLimit - gasUsed) * price)
        // The base fee and the blob fee are burnt.
        addBalance(journal, block.coinbase, gasUsed * max(price - block.baseFeePerGas, 0n))
        return { payer: sender, token: undefined, amount: gasUsed * price + blobFee }
      },
    }
  }
}
