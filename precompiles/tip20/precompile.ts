import { pathUsdAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { CallContext } from '../context.js'
import { definePrecompile, implement } from '../dispatch.js'
import { Halt } from '../failures.js'
import { rolesInterface, tip20Interface } from './abi.js'
import { allowance, approve } from './allowances.js'
import { balanceOf } from './balances.js'
import { tip20Layout } from './layout.js'
import { domainSeparator, permit } from './permit.js'
import { changeTransferPolicyId, transferPolicyId } from './policy.js'
import { completeQuoteTokenUpdate, setNextQuoteToken } from './quote-token.js'
import { claimRewards, distributeReward, getPendingRewards, setRewardRecipient } from './rewards.js'
import {
  getRoleAdmin,
  grantRole,
  hasRole,
  renounceRole,
  revokeRole,
  roles,
  setRoleAdmin,
} from './roles.js'
import { setLogoUri, setPaused, setSupplyCap } from './settings.js'
import { burn, burnAt, burnBlocked, mint } from './supply.js'
import { transfer, transferFrom } from './transfers.js'

const decimals = 6

type Body<Args extends unknown[], Result> = (context: CallContext, ...args: Args) => Result

/** Runs an operation on the token that was called. */
function onToken<Args extends unknown[], Result>(
  operation: Body<[token: Address, ...Args], Result>,
): Body<Args, Result> {
  return (context, ...args) => operation(context, context.address, ...args)
}

/** Runs an operation on the token that was called, in the name of the caller. */
function asSender<Args extends unknown[], Result>(
  operation: Body<[token: Address, sender: Address, ...Args], Result>,
): Body<Args, Result> {
  return (context, ...args) => operation(context, context.address, context.sender, ...args)
}

/** ERC-20 reports success with `true`. Failure is always a revert. */
function returningTrue<Args extends unknown[]>(
  operation: Body<[token: Address, sender: Address, ...Args], void>,
): Body<Args, true> {
  return (context, ...args) => {
    operation(context, context.address, context.sender, ...args)
    return true
  }
}

function tokenExists(context: CallContext): boolean {
  try {
    return context.hasCode(context.address)
  } catch (error) {
    if (error instanceof Halt && !context.rules.haltsInTokenExistenceCheck) return false
    throw error
  }
}

const hasPermit = (rules: Rules): boolean => rules.hasPermit
const hasLogoUri = (rules: Rules): boolean => rules.hasLogoUri
const hasBurnAt = (rules: Rules): boolean => rules.hasBurnAt

/** Every token: it answers at each address with the TIP-20 prefix, of which pathUSD's is the first. */
export const tip20 = definePrecompile({
  name: 'TIP20',
  address: pathUsdAddress,
  layout: tip20Layout,
  before(context) {
    if (!tokenExists(context)) throw tip20Interface.errors.Uninitialized()
    return undefined
  },
  implementations: [
    implement(tip20Interface, {
      name: (context) => tip20Layout.bind(context).name.read(),
      symbol: (context) => tip20Layout.bind(context).symbol.read(),
      decimals: () => decimals,
      currency: (context) => tip20Layout.bind(context).currency.read(),
      logoURI: { when: hasLogoUri, run: (context) => tip20Layout.bind(context).logoUri.read() },
      totalSupply: (context) => tip20Layout.bind(context).totalSupply.read(),
      supplyCap: (context) => tip20Layout.bind(context).supplyCap.read(),
      paused: (context) => tip20Layout.bind(context).paused.read(),
      transferPolicyId: onToken(transferPolicyId),
      quoteToken: (context) => tip20Layout.bind(context).quoteToken.read(),
      nextQuoteToken: (context) => tip20Layout.bind(context).nextQuoteToken.read(),
      balanceOf: onToken(balanceOf),
      allowance: onToken(allowance),

      transfer: returningTrue(transfer),
      transferWithMemo: asSender(transfer),
      transferFrom: returningTrue(transferFrom),
      transferFromWithMemo: returningTrue(transferFrom),
      approve: returningTrue(approve),
      permit: {
        when: hasPermit,
        run: (context, owner, spender, value, deadline, v, r, s) =>
          permit(context, context.address, { owner, spender, value, deadline }, { v, r, s }),
      },
      nonces: {
        when: hasPermit,
        run: (context, owner) => tip20Layout.bind(context).permitNonces.at(owner).read(),
      },
      DOMAIN_SEPARATOR: { when: hasPermit, run: onToken(domainSeparator) },

      mint: asSender(mint),
      mintWithMemo: asSender(mint),
      burn: asSender(burn),
      burnWithMemo: asSender(burn),
      burnBlocked: asSender(burnBlocked),
      burnAt: { when: hasBurnAt, run: asSender(burnAt) },

      changeTransferPolicyId: asSender(changeTransferPolicyId),
      setSupplyCap: asSender(setSupplyCap),
      setLogoURI: { when: hasLogoUri, run: asSender(setLogoUri) },
      pause: (context) => setPaused(context, context.address, context.sender, true),
      unpause: (context) => setPaused(context, context.address, context.sender, false),
      setNextQuoteToken: asSender(setNextQuoteToken),
      completeQuoteTokenUpdate: asSender(completeQuoteTokenUpdate),
      PAUSE_ROLE: () => roles.pause,
      UNPAUSE_ROLE: () => roles.unpause,
      ISSUER_ROLE: () => roles.issuer,
      BURN_BLOCKED_ROLE: () => roles.burnBlocked,
      BURN_AT_ROLE: { when: hasBurnAt, run: () => roles.burnAt },

      distributeReward: asSender(distributeReward),
      setRewardRecipient: asSender(setRewardRecipient),
      claimRewards: asSender(claimRewards),
      optedInSupply: (context) => tip20Layout.bind(context).optedInSupply.read(),
      globalRewardPerToken: (context) => tip20Layout.bind(context).globalRewardPerToken.read(),
      userRewardInfo: (context, account) =>
        tip20Layout.bind(context).userRewardInfo.at(account).read(),
      getPendingRewards: onToken(getPendingRewards),
    }),
    implement(rolesInterface, {
      hasRole: onToken(hasRole),
      getRoleAdmin: onToken(getRoleAdmin),
      grantRole: asSender(grantRole),
      revokeRole: asSender(revokeRole),
      renounceRole: asSender(renounceRole),
      setRoleAdmin: asSender(setRoleAdmin),
    }),
  ],
})
