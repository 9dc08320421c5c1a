import { toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { topLevelCall } from '../../evm/runner.js'
import { accountKeychain } from '../../precompiles/account-keychain/precompile.js'
import { tempoPrecompiles } from '../../precompiles/registry.js'
import { type Address, bytesToHex, type Hex, hexToBytes, zeroHash } from '../../protocol/bytes.js'
import { type Hardfork, hardforks } from '../../protocol/hardforks.js'
import { Journal } from '../../state/journal.js'
import { eip1559, nobody, now, precompileCall, TestChain } from '../evm/test-chain.js'

/** By the start of each precompile's address: the functions that each fork added. */
const added: Record<Hex, Partial<Record<Hardfork, string>>> = {
  '0x20c0': {
    Genesis: `name() symbol() decimals() currency() totalSupply() supplyCap() paused()
      transferPolicyId() quoteToken() nextQuoteToken() balanceOf(address) allowance(address,address)
      transfer(address,uint256) transferWithMemo(address,uint256,bytes32) approve(address,uint256)
      transferFrom(address,address,uint256) transferFromWithMemo(address,address,uint256,bytes32)
      mint(address,uint256) mintWithMemo(address,uint256,bytes32) burn(uint256)
      burnWithMemo(uint256,bytes32) burnBlocked(address,uint256) changeTransferPolicyId(uint64)
      setSupplyCap(uint256) pause() unpause() setNextQuoteToken(address) completeQuoteTokenUpdate()
      PAUSE_ROLE() UNPAUSE_ROLE() ISSUER_ROLE() BURN_BLOCKED_ROLE() distributeReward(uint256)
      setRewardRecipient(address) claimRewards() optedInSupply() globalRewardPerToken()
      userRewardInfo(address) getPendingRewards(address) hasRole(address,bytes32)
      getRoleAdmin(bytes32) grantRole(bytes32,address) revokeRole(bytes32,address)
      renounceRole(bytes32) setRoleAdmin(bytes32,bytes32)`,
    T2: `permit(address,address,uint256,uint256,uint8,bytes32,bytes32) nonces(address)
      DOMAIN_SEPARATOR()`,
    T5: 'logoURI() setLogoURI(string)',
    T12: 'burnAt(address,uint256) BURN_AT_ROLE()',
  },
  '0x20fc': {
    Genesis: `createToken(string,string,string,address,address,bytes32) isTIP20(address)
      getTokenAddress(address,bytes32)`,
    T5: 'createToken(string,string,string,address,address,bytes32,string)',
  },
  '0x403c': {
    Genesis: `policyIdCounter() policyExists(uint64) policyData(uint64) isAuthorized(uint64,address)
      createPolicy(address,uint8) createPolicyWithAccounts(address,uint8,address[])
      setPolicyAdmin(uint64,address) modifyPolicyWhitelist(uint64,address,bool)
      modifyPolicyBlacklist(uint64,address,bool)`,
    T2: `isAuthorizedSender(uint64,address) isAuthorizedRecipient(uint64,address)
      isAuthorizedMintRecipient(uint64,address) compoundPolicyData(uint64)
      createCompoundPolicy(uint64,uint64,uint64)`,
    T6: `receivePolicy(address) validateReceivePolicy(address,address,address)
      setReceivePolicy(uint64,uint64,address)`,
    T9: 'tokenTransferPolicyId(address) migrateTransferPolicyIds(address[])',
  },
  '0xfeec': {
    Genesis: `userTokens(address) validatorTokens(address) collectedFees(address,address)
      setUserToken(address) setValidatorToken(address) distributeFees(address,address) M() N()
      SCALE() MIN_LIQUIDITY() getPoolId(address,address) getPool(address,address) pools(bytes32)
      totalSupply(bytes32) liquidityBalances(bytes32,address) mint(address,address,uint256,address)
      burn(address,address,uint256,address) rebalanceSwap(address,address,uint256,address)`,
  },
  '0xdec0': {
    Genesis: `createPair(address) place(address,uint128,bool,int16) cancel(uint128)
      placeFlip(address,uint128,bool,int16,int16) cancelStaleOrder(uint128) withdraw(address,uint128)
      swapExactAmountIn(address,address,uint128,uint128) balanceOf(address,address)
      swapExactAmountOut(address,address,uint128,uint128) getOrder(uint128) nextOrderId()
      quoteSwapExactAmountIn(address,address,uint128) getTickLevel(address,int16,bool)
      quoteSwapExactAmountOut(address,address,uint128) books(bytes32) pairKey(address,address)
      tickToPrice(int16) priceToTick(uint32) MIN_TICK() MAX_TICK() TICK_SPACING() PRICE_SCALE()
      MIN_ORDER_AMOUNT() MIN_PRICE() MAX_PRICE()`,
    T7: 'storageCredits(address)',
    T8: 'bookIndexForKey(bytes32) bookKeyForIndex(uint32) setBookIndex(uint32)',
  },
  '0x4e4f4e4345': { Genesis: 'getNonce(address,uint256)' },
  '0xaaaaaaaa': {
    Genesis: `authorizeKey(address,uint8,uint64,bool,(address,uint256)[]) revokeKey(address)
      updateSpendingLimit(address,address,uint256) getKey(address,address) getTransactionKey()
      getRemainingLimit(address,address,address)`,
    T3: `authorizeKey(address,uint8,$restrictions) setAllowedCalls(address,$scopes)
      removeAllowedCalls(address,address) getRemainingLimitWithPeriod(address,address,address)
      getAllowedCalls(address,address)`,
    T5: `authorizeKey(address,uint8,$restrictions,bytes32) burnKeyAuthorizationWitness(bytes32)
      isKeyAuthorizationWitnessBurned(address,bytes32)`,
    T6: 'authorizeAdminKey(address,uint8,bytes32) isAdminKey(address,address)',
  },
  '0xcccccccc': {
    Genesis: `owner() getValidators() validators(address) validatorsArray(uint256) validatorCount()
      getNextFullDkgCeremony() addValidator(address,bytes32,bool,string,string) changeOwner(address)
      updateValidator(address,bytes32,string,string) changeValidatorStatus(address,bool)
      setNextFullDkgCeremony(uint64)`,
    T1: 'changeValidatorStatusByIndex(uint64,bool)',
  },
  '0xcccccccc00000000000000000000000000000001': {
    T2: `owner() isInitialized() getInitializedAtHeight() getNextNetworkIdentityRotationEpoch()
      getActiveValidators() validatorCount() validatorByIndex(uint64) validatorByAddress(address)
      validatorByPublicKey(bytes32) addValidator(address,bytes32,string,string,address,bytes)
      deactivateValidator(uint64) rotateValidator(uint64,bytes32,string,string,bytes)
      setFeeRecipient(uint64,address) setIpAddresses(uint64,string,string) migrateValidator(uint64)
      transferValidatorOwnership(uint64,address) transferOwnership(address) initializeIfMigrated()
      setNetworkIdentityRotationEpoch(uint64)`,
  },
  '0xfdc0': {
    T3: `registerVirtualMaster(bytes32) getMaster(bytes4) resolveRecipient(address)
      resolveVirtualAddress(address) isVirtualAddress(address) decodeVirtualAddress(address)`,
    T5: 'isImplicitlyApproved(address)',
  },
  '0x51653': {
    T3: 'recover(bytes32,bytes) verify(address,bytes32,bytes)',
    T6: 'verifyKeychain(address,bytes32,bytes) verifyKeychainAdmin(address,bytes32,bytes)',
  },
  '0x4d505': {
    T5: `CLOSE_GRACE_PERIOD() VOUCHER_TYPEHASH() open(address,address,address,uint96,bytes32,address)
      settle($channel,uint96,bytes) topUp($channel,uint96) close($channel,uint96,uint96,bytes)
      requestClose($channel) withdraw($channel) getChannel($channel) getChannelState(bytes32)
      getChannelStatesBatch(bytes32[]) getVoucherDigest(bytes32,uint96) domainSeparator()
      computeChannelId(address,address,address,address,bytes32,address,bytes32)`,
    T7: 'storageCredits(address)',
  },
  '0xb10c': { T6: 'balanceOf(bytes) claim(address,bytes) burnBlockedReceipt(bytes)' },
  '0x1060': {
    T7: 'balanceOf(address) modeOf(address) budgetOf(address) setMode(uint8) setBudget(uint64)',
  },
  '0xc077e': { T8: 'getCommitteeMembers() setCommitteeMembers(uint64,bytes32[])' },
  '0x5af2': {
    T10: `owner() nextZoneId() zones(uint32) isZonePortal(address) transferOwnership(address)
      createZone((address,bool,bool,address[],address[],address,address[],uint8,string))`,
  },
  '0x5a56': {
    T13: 'verify(uint32,uint64,uint64,bytes32,uint64,uint256,$transitions,bytes32,bytes,bytes)',
  },
}

const retired: Record<string, Hardfork> = { 'getRemainingLimit(address,address,address)': 'T3' }

const scopes = '(address,(bytes4,address[])[])[]'
const structs: Record<string, string> = {
  $scopes: scopes,
  $restrictions: `(uint64,bool,(address,uint256,uint64)[],bool,${scopes})`,
  $channel: '(address,address,address,address,bytes32,address,bytes32)',
  $transitions: '(bytes32,bytes32),(bytes32,bytes32,uint64,uint64),(uint64,uint64)',
}

const rows = Object.entries(added).flatMap(([prefix, byFork]) =>
  Object.entries(byFork).flatMap(([since, list]) =>
    list.split(/\s+/).map((signature) => ({
      address: prefix.padEnd(42, '0') as Address,
      firstFork: Object.keys(byFork)[0] as Hardfork,
      since: since as Hardfork,
      signature,
      selector: toFunctionSelector(signature.replace(/\$\w+/g, (name) => structs[name] ?? name)),
    })),
  ),
)

const chains = new Map<Hardfork, TestChain>()
const unknownSelector = toFunctionSelector('UnknownFunctionSelector(bytes4)')

/** A bare selector makes a function that exists return data or revert, but never succeed empty. */
function answerTo(hardfork: Hardfork, address: Address, selector: Hex) {
  const chain = chains.get(hardfork) ?? new TestChain(hardfork)
  chains.set(hardfork, chain)
  const block = chain.network.environment({ header: chain.head, blockHash: () => zeroHash })
  const callNative = chain.network.protocolAt(now).nativeCaller(new Journal(chain.state), block)
  const input = hexToBytes(selector)

  const result = callNative(
    topLevelCall(address, { sender: nobody, value: 0n, input, gas: 10n ** 6n }),
  )

  if (!result || (result.status === 'success' && result.output.length === 0)) return 'no precompile'
  if (result.status === 'halt') return result.reason
  return bytesToHex(result.output).startsWith(unknownSelector + selector.slice(2))
    ? 'unknown'
    : 'present'
}

describe('selectors by fork', () => {
  test.each(rows)('$address has $signature from $since', (row) => {
    const expected = (hardfork: Hardfork) => {
      const reached = (first?: Hardfork) =>
        first !== undefined && hardforks.indexOf(hardfork) >= hardforks.indexOf(first)
      if (!reached(row.firstFork)) return 'no precompile'
      return reached(row.since) && !reached(retired[row.signature]) ? 'present' : 'unknown'
    }

    expect(hardforks.map((fork) => [fork, answerTo(fork, row.address, row.selector)])).toEqual(
      hardforks.map((fork) => [fork, expected(fork)]),
    )
  })

  test('the table lists every method of every precompile', () => {
    const ours = tempoPrecompiles.flatMap(({ address, methods }) =>
      methods.map(({ item }) => `${address} ${toFunctionSelector(item)}`),
    )

    expect(ours.sort()).toEqual(rows.map((row) => `${row.address} ${row.selector}`).sort())
  })

  test('from T3 the first authorizeKey only points to its successor', async () => {
    const call = precompileCall(accountKeychain, 'authorizeKey', nobody, 0, now + 9n, false, [])

    const { output } = await new TestChain('T3').run(eip1559(call))

    expect(await new TestChain('T2').fate(eip1559(call))).toBe('success')
    expect(bytesToHex(output, 0, 4)).toBe(
      toFunctionSelector('LegacyAuthorizeKeySelectorChanged(bytes4)'),
    )
  })
})
