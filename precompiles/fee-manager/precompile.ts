import { feeManagerAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { feeAmmInterface, feeManagerInterface } from './abi.js'
import { distributeFees } from './collection.js'
import { feeManagerLayout, feeManagerStorage } from './layout.js'
import { burnLiquidity, mintLiquidity, rebalanceSwap } from './liquidity.js'
import { getPool, poolId } from './pools.js'
import { getUserToken, getValidatorToken, setUserToken, setValidatorToken } from './preferences.js'
import { feeSwapRate, lockedLiquidity, rateScale, rebalanceRate } from './pricing.js'

export const feeManager = definePrecompile({
  name: 'FeeManager',
  address: feeManagerAddress,
  layout: feeManagerLayout,
  implementations: [
    implement(feeManagerInterface, {
      userTokens: getUserToken,
      validatorTokens: getValidatorToken,
      collectedFees: (context, validator, token) =>
        feeManagerStorage(context).collectedFees.at(validator).at(token).read(),
      setUserToken: (context, token) => setUserToken(context, context.sender, token),
      setValidatorToken: (context, token) => setValidatorToken(context, context.sender, token),
      distributeFees,
    }),
    implement(feeAmmInterface, {
      M: () => feeSwapRate,
      N: () => rebalanceRate,
      SCALE: () => rateScale,
      MIN_LIQUIDITY: () => lockedLiquidity,
      getPoolId: (_context, userToken, validatorToken) => poolId(userToken, validatorToken),
      getPool,
      pools: (context, id) => feeManagerStorage(context).pools.at(id).read(),
      totalSupply: (context, id) => feeManagerStorage(context).totalSupply.at(id).read(),
      liquidityBalances: (context, id, user) =>
        feeManagerStorage(context).liquidityBalances.at(id).at(user).read(),
      mint: (context, ...args) => mintLiquidity(context, context.sender, ...args),
      burn: (context, ...args) => burnLiquidity(context, context.sender, ...args),
      rebalanceSwap: (context, ...args) => rebalanceSwap(context, context.sender, ...args),
    }),
  ],
})
