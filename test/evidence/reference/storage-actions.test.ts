import { encodeFunctionData, erc20Abi } from 'viem'
import { expect, test } from 'vitest'
import { runTransaction } from '../../../evm/runner.js'
import { TempoProtocol } from '../../../evm/tempo/protocol.js'
import type { CallContext } from '../../../precompiles/context.js'
import type { NativeStep } from '../../../precompiles/environment.js'
import { feeManagerStorage } from '../../../precompiles/fee-manager/layout.js'
import { mintLiquidity } from '../../../precompiles/fee-manager/liquidity.js'
import { poolId } from '../../../precompiles/fee-manager/pools.js'
import { setUserToken } from '../../../precompiles/fee-manager/preferences.js'
import { PrecompileRegistry } from '../../../precompiles/registry.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { assignRole, roles } from '../../../precompiles/tip20/roles.js'
import { mint } from '../../../precompiles/tip20/supply.js'
import { createReservedToken, createToken } from '../../../precompiles/tip20-factory/tokens.js'
import {
  feeManagerAddress,
  nonceManagerAddress,
  pathUsdAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import { type Address, hexToBytes, zeroAddress, zeroHash } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { PrecompileHost } from '../../support/precompile-host.js'
import { describeShared } from '../../support/shared.js'
import { readSnapshot } from './snapshots.js'
import { type Access, accessesOf, type Names } from './storage-actions.js'

const sender: Address = `0x${'01'.repeat(20)}`
const recipient: Address = `0x${'02'.repeat(20)}`
const beneficiary: Address = `0x${'03'.repeat(20)}`
const gasPrice = 1_000_000_000n

/** Three tokens, of which one reaches pathUSD through a single pool and one through two. */
function deployTokens(context: CallContext) {
  const terms = (name: string, symbol: string, quoteToken: Address) => {
    return { name, symbol, currency: 'USD', quoteToken, admin: sender }
  }
  createReservedToken(context, pathUsdAddress, terms('pathUSD', 'pathUSD', zeroAddress))
  const direct = createToken(context, sender, terms('FeeToken', 'FEE', pathUsdAddress), zeroHash)
  const salt = `0x${'01'.repeat(32)}` as const
  const twoHop = createToken(context, sender, terms('TwoHopFeeToken', '2HOP', direct), salt)
  for (const token of [pathUsdAddress, direct, twoHop]) {
    assignRole(context, token, sender, roles.issuer)
    mint(context, token, sender, sender, 1_000_000n)
  }
  mint(context, direct, sender, recipient, 1_000_000n)

  setUserToken(context, sender, direct)
  mintLiquidity(context, sender, direct, pathUsdAddress, 500_000n, sender)
  const firstHop = feeManagerStorage(context).pools.at(poolId(twoHop, direct))
  firstHop.write({ reserveUserToken: 0n, reserveValidatorToken: 500_000n })
  return { direct, twoHop }
}

async function traceTransfers(hardfork: Hardfork) {
  const deployed = [feeManagerAddress, nonceManagerAddress, tip403RegistryAddress]
  const host = new PrecompileHost(hardfork, deployed)
  const { direct, twoHop } = host.run(deployTokens)
  const protocol = new TempoProtocol(rulesAt(hardfork), new PrecompileRegistry())
  const block = { ...host.block, coinbase: beneficiary, baseFeePerGas: gasPrice }

  async function trace(
    nonce: bigint,
    { from = sender, to = recipient, amount = 100n, nonceKey = 0n, feeToken = direct } = {},
  ) {
    const data = encodeFunctionData({ abi: erc20Abi, functionName: 'transfer', args: [to, amount] })
    const signed = impersonateTransaction(
      {
        type: 'tempo',
        chainId: block.chainId,
        nonce,
        nonceKey,
        feeToken,
        gasLimit: 1_000_000n,
        maxFeePerGas: gasPrice,
        maxPriorityFeePerGas: 0n,
        calls: [{ to: pathUsdAddress, value: 0n, data: hexToBytes(data) }],
        accessList: [],
        authorizationList: [],
      },
      from,
    )
    const accesses: Access[] = []
    const step = ({ gas: _, ...done }: NativeStep) => {
      if (done.kind === 'load' || done.kind === 'store') accesses.push(done as Access)
    }
    const tracer = { observer: { preimages: host.preimages, step } }
    const outcome = await runTransaction(protocol, block, host.state, signed, { tracer })
    expect(outcome.status).toBe('success')
    host.state.apply(outcome.changes)
    return accesses
  }
  const wholeBalance = () => host.run((context) => balanceOf(context, pathUsdAddress, sender))

  const traces: Record<string, Access[]> = {
    direct_first_transfer: await trace(0n),
    direct_second_transfer: await trace(1n),
    twohop_first_transfer: await trace(2n, { feeToken: twoHop }),
    twohop_second_transfer: await trace(3n, { feeToken: twoHop }),
    '2d_nonce_first_transfer': await trace(0n, { nonceKey: 42n }),
    '2d_nonce_second_transfer': await trace(1n, { nonceKey: 42n }),
    clear_balance_transfer: await trace(4n, { amount: wholeBalance() }),
    recreate_balance_transfer: await trace(0n, { from: recipient, to: sender }),
  }
  const names = { sender, recipient, beneficiary, FEE_TOKEN: direct, TWO_HOP_FEE_TOKEN: twoHop }
  return { traces, names }
}

/**
 * The node also reads the payer's balance once it has checked the fee token's currency, but past
 * its recorder. That balance is the first that it then lowers.
 */
function expectedAccesses(actions: string[], names: Names): Access[] {
  const feeTaken = actions.find((action) => action.startsWith('Sdec'))!
  const [balanceLoad] = accessesOf(feeTaken, names)
  const afterCurrency = actions.findIndex((action) => !action.includes(', currency, '))
  const accesses = actions.flatMap((action) => accessesOf(action, names))
  return accesses.toSpliced(afterCurrency, 0, balanceLoad!)
}

describeShared("the reference's snapshots of storage actions", () => {
  // T11 and T12 were recorded before calldata got dearer, but the fees round to the same amounts.
  test.each(['T5', 'T6', 'T7', 'T8', 'T9', 'T10', 'T11', 'T12'] as const)(
    '%s: transfers and their fees load and store the same values in the same order',
    async (hardfork) => {
      const { traces, names } = await traceTransfers(hardfork)
      const name = `tempo_evm__evm__tests__tip20_full_evm_storage_actions_${hardfork}`
      const snapshot = readSnapshot(name)
      expect(Object.keys(traces)).toEqual(Object.keys(snapshot))
      for (const [label, actions] of Object.entries(snapshot)) {
        expect(traces[label], label).toEqual(expectedAccesses(actions, names))
      }
    },
  )
})
