import { decodeErrorResult, decodeFunctionResult, encodeFunctionData } from 'viem'
import { callPrecompile } from '../../precompiles/call.js'
import { CallContext } from '../../precompiles/context.js'
import { dispatchInterface, type Precompile } from '../../precompiles/dispatch.js'
import type { Environment, NativeStep } from '../../precompiles/environment.js'
import { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import { settleCredits } from '../../precompiles/storage-credits/accounting.js'
import { storageCreditsAddress } from '../../protocol/addresses.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { type Address, bytesToHex, type Hex, hexToBytes, zeroHash } from '../../protocol/bytes.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { rulesAt } from '../../protocol/rules.js'
import { Journal } from '../../state/journal.js'
import { StateOverlay } from '../../state/overlay.js'

export const alice: Address = `0x${'a1'.repeat(20)}`
export const bob: Address = `0x${'b0'.repeat(20)}`
export const carol: Address = `0x${'ca'.repeat(20)}`

interface CallOptions {
  sender?: Address
  /** For a precompile that answers at many addresses. */
  address?: Address
  gas?: bigint
  isStatic?: boolean
  /** Runs first, unmetered and in the same transaction, as the runner's own steps do. */
  prepare?: (context: CallContext) => void
}

/** Calls precompiles without the runner: no fees, no nonces, each call a transaction of its own. */
export class PrecompileHost {
  hardfork: Hardfork
  block: BlockEnvironment = {
    chainId: 1337n,
    epochLength: 100n,
    number: 1n,
    timestamp: 1_700_000_000n,
    timestampMillisPart: 0n,
    coinbase: `0x${'c0'.repeat(20)}`,
    gasLimit: 500_000_000n,
    baseFeePerGas: 0n,
    blobBaseFee: 1n,
    mixHash: zeroHash,
    blockHash: () => zeroHash,
  }
  readonly state = new StateOverlay({
    account: () => undefined,
    code: () => new Uint8Array(),
    storage: () => 0n,
    hasStorage: () => false,
  })
  readonly preimages = new SlotPreimages()
  /** What the last call or `run` did. */
  steps: NativeStep[] = []

  /** `deployed` get the code `0xef`, without which an account loses its storage. */
  constructor(hardfork: Hardfork, deployed: readonly Address[] = []) {
    this.hardfork = hardfork
    this.run((context) => {
      for (const address of [storageCreditsAddress, ...deployed]) context.markDeployed(address)
    })
  }

  /** Runs unmetered native code, to set state up or to look at it. */
  run<Result>(body: (context: CallContext) => Result): Result {
    const environment = this.#environment()
    const result = body(CallContext.unmetered(environment))
    this.state.apply(environment.journal.changes())
    return result
  }

  callRaw(precompile: Precompile, data: Hex, options: CallOptions = {}) {
    const { sender = alice, address = precompile.address, gas = 30_000_000n } = options
    const environment = this.#environment()
    const { journal } = environment
    options.prepare?.(CallContext.unmetered(environment))
    this.steps = []
    journal.warm(address)
    const frame = { sender, address, gas, isStatic: options.isStatic ?? false }
    const result = callPrecompile(environment, precompile, frame, hexToBytes(data))
    if (result.status === 'success') settleCredits(environment)
    this.state.apply(journal.changes())
    const { logs, refund } = journal
    const output = bytesToHex(result.output)
    return { status: result.status, output, gasUsed: gas - result.gasLeft, logs, refund }
  }

  /** `result` is the decoded return value; `error` names the revert, or is its selector. */
  call(precompile: Precompile, functionName: string, args: unknown[] = [], options?: CallOptions) {
    const abi = [...precompile.abi, ...dispatchInterface.abi]
    const outcome = this.callRaw(
      precompile,
      encodeFunctionData({ abi, functionName, args }),
      options,
    )
    const data = outcome.output
    if (outcome.status === 'success') {
      const result: any = decodeFunctionResult({ abi, functionName, args, data })
      return { ...outcome, result, error: undefined }
    }
    let error: string = outcome.status === 'halt' ? 'halt' : data.slice(0, 10)
    try {
      error = decodeErrorResult({ abi, data }).errorName
    } catch {
      // Another precompile's error stays a selector.
    }
    return { ...outcome, result: undefined, error }
  }

  #environment(): Environment {
    this.steps = []
    return {
      journal: new Journal(this.state),
      rules: rulesAt(this.hardfork),
      block: this.block,
      observer: { preimages: this.preimages, step: (step) => this.steps.push(step) },
      feeSlots: [],
    }
  }
}
