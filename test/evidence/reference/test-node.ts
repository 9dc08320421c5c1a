import { readFileSync } from 'node:fs'
import { decodeFunctionResult, encodeFunctionData, toHex } from 'viem'
import { mnemonicToAccount } from 'viem/accounts'
import { expect } from 'vitest'
import { openJournal, runTransaction } from '../../../evm/runner.js'
import { applyForkChanges } from '../../../evm/tempo/activation.js'
import { TempoNetwork } from '../../../evm/tempo/network.js'
import { CallContext } from '../../../precompiles/context.js'
import { feeManagerStorage } from '../../../precompiles/fee-manager/layout.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { roles } from '../../../precompiles/tip20/roles.js'
import { pathUsdAddress, tip20FactoryAddress } from '../../../protocol/addresses.js'
import type { BlockEnvironment } from '../../../protocol/block-environment.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  type Hex,
  hexToBytes,
  zeroHash,
} from '../../../protocol/bytes.js'
import { scheduleStartingAt } from '../../../protocol/fork-schedule.js'
import { readGenesis } from '../../../protocol/genesis.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { readJson } from '../../../protocol/input/reader.js'
import { privateKeyToAddress } from '../../../protocol/signature/secp256k1.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import type { Transaction } from '../../../protocol/transaction/transaction.js'
import { StateOverlay } from '../../../state/overlay.js'
import { WorldState } from '../../../state/world-state.js'
import { sharedPath } from '../../support/shared.js'

export type FunctionCall = readonly [to: Address, functionName: string, ...args: unknown[]]

const gasPrice = 20_000_000_000n
/** The reference's test genesis funds this many accounts, where the dev genesis funds ten. */
const fundedAccounts = 100

const accounts = new Map<number, Address>()
let accountsKey: ReturnType<ReturnType<typeof mnemonicToAccount>['getHdKey']> | undefined

/** An account of the test mnemonic. Its zero bytes count in calldata, so no other will do. */
export function account(index: number): Address {
  const path = "m/44'/60'/0'/0"
  accountsKey ??= mnemonicToAccount(`${'test '.repeat(11)}junk`, { path }).getHdKey()
  if (!accounts.has(index)) {
    accounts.set(index, privateKeyToAddress(toHex(accountsKey.deriveChild(index).privateKey!)))
  }
  return accounts.get(index)!
}

/** The account whose private key is a small number. */
export function accountOfKey(key: number): Address {
  return privateKeyToAddress(bigIntToHex(key, 32))
}

/** Stands in for the node of the reference's integration tests, at one fork. */
export class TestNode {
  readonly #network: TempoNetwork
  readonly #state: StateOverlay
  readonly #block: BlockEnvironment

  constructor(hardfork: Hardfork) {
    const genesis = readGenesis(readJson(readFileSync(sharedPath('genesis/dev.json')), 'dev.json'))
    const config = { ...genesis.config, schedule: scheduleStartingAt(hardfork) }
    this.#network = new TempoNetwork({ ...genesis, config })
    this.#state = new StateOverlay(WorldState.fromAccounts(genesis.alloc))
    this.#block = {
      chainId: config.chainId,
      epochLength: config.epochLength,
      number: 1n,
      timestamp: 1_700_000_000n,
      timestampMillisPart: 0n,
      coinbase: `0x${'c0'.repeat(20)}`,
      gasLimit: genesis.gasLimit,
      baseFeePerGas: gasPrice,
      blobBaseFee: 1n,
      mixHash: zeroHash,
      blockHash: () => zeroHash,
    }
    this.#prepareState()
  }

  /** Mines a Tempo transaction that pays in pathUSD and must succeed. */
  async batch(sender: Address, calls: readonly FunctionCall[]) {
    const outcome = await this.#mine(sender, {
      ...this.#fields(sender),
      type: 'tempo',
      calls: calls.map((call) => this.#encode(call)),
      nonceKey: 0n,
      feeToken: pathUsdAddress,
      authorizationList: [],
    })
    expect(outcome.status, calls.map(([, name]) => name).join()).toBe('success')
    return outcome
  }

  /** Mines an EIP-1559 transaction, which pays in the token that its sender prefers. */
  attempt(sender: Address, call: FunctionCall) {
    return this.#mine(sender, this.#plain(sender, call))
  }

  async send(sender: Address, call: FunctionCall) {
    const outcome = await this.attempt(sender, call)
    expect(outcome.status, call[1]).toBe('success')
    return { ...outcome, result: this.#decode(call, outcome.output) }
  }

  async read(call: FunctionCall) {
    const outcome = await this.#run(account(0), this.#plain(account(0), call))
    expect(outcome.status, call[1]).toBe('success')
    return this.#decode(call, outcome.output)
  }

  /** A dollar token that the first account administers and issues. */
  async createToken(name: string, symbol: string, salt: number, quoteToken = pathUsdAddress) {
    const admin = account(0)
    const terms = [name, symbol, 'USD', quoteToken, admin, bigIntToHex(salt, 32)]
    const { result } = await this.send(admin, [tip20FactoryAddress, 'createToken', ...terms])
    const token: Address = result.toLowerCase()
    await this.send(admin, [token, 'grantRole', roles.issuer, admin])
    return token
  }

  #prepareState(): void {
    const protocol = this.#network.protocolAt(this.#block.timestamp)
    const { rules, precompiles } = protocol
    const journal = openJournal(protocol, this.#state)
    const warn = (message: string) => expect.unreachable(message)
    applyForkChanges(journal, rules, { precompiles, zoneRuntimes: {}, genesisRules: rules, warn })

    const block = this.#block
    const context = CallContext.unmetered({
      journal,
      rules,
      block,
      observer: undefined,
      feeSlots: [],
    })
    const { userTokens } = feeManagerStorage(context)
    const feeToken = userTokens.at(account(0)).read()
    for (let index = 10; index < fundedAccounts; index++) {
      userTokens.at(account(index)).write(feeToken)
      for (const token of new Set([pathUsdAddress, feeToken])) {
        const { balances, totalSupply } = tokenStorage(context, token)
        const funds = balances.at(account(1)).read()
        balances.at(account(index)).write(funds)
        totalSupply.write(totalSupply.read() + funds)
      }
    }
    this.#state.apply(journal.changes())
  }

  /** The reference's own price and limit, since a channel's id depends on what was signed. */
  #fields(sender: Address) {
    return {
      chainId: this.#block.chainId,
      nonce: this.#state.account(sender)?.nonce ?? 0n,
      gasLimit: this.#network.rulesAt(this.#block.timestamp).transactionGasCap!,
      maxFeePerGas: gasPrice,
      maxPriorityFeePerGas: gasPrice,
      accessList: [],
    }
  }

  #plain(sender: Address, call: FunctionCall): Transaction {
    return { ...this.#fields(sender), ...this.#encode(call), type: 'eip1559' }
  }

  #abiCall([to, functionName, ...args]: FunctionCall) {
    return { abi: this.#network.precompiles.at(to)!.abi, functionName, args }
  }

  #encode(call: FunctionCall) {
    const data: Hex = encodeFunctionData(this.#abiCall(call))
    return { to: call[0], value: 0n, data: hexToBytes(data) }
  }

  #decode(call: FunctionCall, output: Uint8Array): any {
    return decodeFunctionResult({ ...this.#abiCall(call), data: bytesToHex(output) })
  }

  #run(sender: Address, transaction: Transaction) {
    const protocol = this.#network.protocolAt(this.#block.timestamp)
    const signed = impersonateTransaction(transaction, sender)
    return runTransaction(protocol, this.#block, this.#state, signed)
  }

  async #mine(sender: Address, transaction: Transaction) {
    const outcome = await this.#run(sender, transaction)
    this.#state.apply(outcome.changes)
    return outcome
  }
}
