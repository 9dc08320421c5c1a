import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { isDeployedToken } from '../../../precompiles/tip20/quote-token.js'
import { InputError, NotImplementedError } from '../../../protocol/errors.js'
import { type Cheat, deal, setCode, setNonce, setStorage } from '../../cheats.js'
import type { Params, RpcMethod, RpcMethods } from '../method.js'

function cheat(read: (params: Params) => Cheat, result?: boolean): RpcMethod {
  return async (params, { node, miner }) => {
    await node.cheat(read(params))
    await miner.catchUp()
    return result
  }
}

const noNativeCoin = 'Tempo has no native coin. Fund an account with anvil_dealERC20'
const fixedBaseFee = 'the protocol fixes the base fee, and a block with another is invalid'
const noDumps = 'use evm_snapshot, or the option dataDir to keep a chain'

/** What viem's test client can ask for and we refuse, with the reason. */
const refusals = {
  anvil_setBalance: noNativeCoin,
  anvil_addBalance: noNativeCoin,
  anvil_setNextBlockBaseFeePerGas: fixedBaseFee,
  anvil_setMinGasPrice: fixedBaseFee,
  anvil_setBlockGasLimit: 'set the option gasLimit when you create the chain',
  evm_setBlockGasLimit: 'set the option gasLimit when you create the chain',
  anvil_setChainId: 'set the option chainId when you create the chain',
  anvil_setCoinbase: "a block's fees go to the validator that proposes it",
  anvil_setRpcUrl: 'set the option forkUrl when you create the chain',
  anvil_setLoggingEnabled: 'start the node with --silent',
  anvil_dumpState: noDumps,
  anvil_loadState: noDumps,
}

export const anvilStateMethods: RpcMethods = {
  anvil_setCode: cheat((params) => setCode(params.at(0).address(), params.at(1).bytes())),
  anvil_setNonce: cheat((params) => setNonce(params.at(0).address(), params.at(1).quantity(64))),
  anvil_setStorageAt: cheat(
    (params) => setStorage(params.at(0).address(), params.at(1).word(), params.at(2).word()),
    true,
  ),
  anvil_dealERC20: cheat((params) =>
    deal(params.at(1).address(), params.at(0).address(), params.at(2).quantity()),
  ),
  anvil_setERC20Allowance: cheat((params) => {
    const [owner, spender] = [params.at(0).address(), params.at(1).address()]
    const [token, amount] = [params.at(2).address(), params.at(3).quantity()]
    return (context) => {
      if (!isDeployedToken(context, token))
        throw new InputError(`there is no TIP-20 token at ${token}`)
      tokenStorage(context, token).allowances.at(owner).at(spender).write(amount)
    }
  }),

  anvil_impersonateAccount(params, { node }) {
    node.impersonation.accounts.add(params.at(0).address())
  },
  anvil_stopImpersonatingAccount(params, { node }) {
    node.impersonation.accounts.delete(params.at(0).address())
  },
  anvil_autoImpersonateAccount(params, { node }) {
    node.impersonation.everyone = params.at(0).boolean()
  },

  ...Object.fromEntries(
    Object.entries(refusals).map(([name, reason]) => [
      name,
      () => {
        throw new NotImplementedError(`${name} is not supported: ${reason}`)
      },
    ]),
  ),
}
