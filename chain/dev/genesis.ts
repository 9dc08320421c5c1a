import type { CallContext } from '../../precompiles/context.js'
import { mintLiquidity } from '../../precompiles/fee-manager/liquidity.js'
import { setUserToken, setValidatorToken } from '../../precompiles/fee-manager/preferences.js'
import { assignRole, roles } from '../../precompiles/tip20/roles.js'
import { mint } from '../../precompiles/tip20/supply.js'
import { createReservedToken } from '../../precompiles/tip20-factory/tokens.js'
import { initializeValidatorConfig } from '../../precompiles/validator-config/validators.js'
import { initializeValidatorConfigV2 } from '../../precompiles/validator-config-v2/config.js'
import { initializeZoneFactory } from '../../precompiles/zone-factory/zones.js'
import {
  accountKeychainAddress,
  addressRegistryAddress,
  feeManagerAddress,
  nonceManagerAddress,
  pathUsdAddress,
  signatureVerifierAddress,
  stablecoinDexAddress,
  tip20FactoryAddress,
  tip403RegistryAddress,
} from '../../protocol/addresses.js'
import type { Allocation, GenesisAccount } from '../../protocol/allocation.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import {
  type Address,
  emptyBytes,
  hexToBytes,
  maxUint64,
  utf8ToBytes,
  zeroAddress,
  zeroHash,
} from '../../protocol/bytes.js'
import { scheduleStartingAt } from '../../protocol/fork-schedule.js'
import type { Genesis } from '../../protocol/genesis.js'
import { type Hardfork, latestHardfork } from '../../protocol/hardforks.js'
import { type Rules, rulesAt } from '../../protocol/rules.js'
import { WorldState } from '../../state/world-state.js'
import { runNative } from '../native.js'
import { devAccounts } from './accounts.js'
import { devContracts } from './contracts.js'

export const devTokens = {
  pathUSD: pathUsdAddress,
  AlphaUSD: '0x20c0000000000000000000000000000000000001',
  BetaUSD: '0x20c0000000000000000000000000000000000002',
  ThetaUSD: '0x20c0000000000000000000000000000000000003',
} as const

const chainId = 1337n
export const devEpochLength = 302_400n
const gasLimit = 500_000_000n
const admin = devAccounts[0].address
const poolDeposit = 10n ** 10n

const allocations = new Map<Hardfork, Allocation>()

/** The genesis of Tempo's dev node, for a chain that starts at `hardfork` and stays there. */
export function devGenesis(hardfork: Hardfork = latestHardfork): Genesis {
  const rules = rulesAt(hardfork)
  const alloc = allocations.get(hardfork) ?? allocate(rules)
  allocations.set(hardfork, alloc)
  return {
    config: {
      chainId,
      epochLength: devEpochLength,
      schedule: scheduleStartingAt(hardfork),
      depositContractAddress: zeroAddress,
    },
    alloc,
    nonce: 0x42n,
    timestamp: 0n,
    gasLimit,
    extraData: utf8ToBytes('tempo-genesis'),
    baseFeePerGas: rules.fixedBaseFee ?? 20_000_000_000n,
  }
}

const setUpBlock: BlockEnvironment = {
  chainId,
  epochLength: devEpochLength,
  gasLimit,
  number: 0n,
  timestamp: 0n,
  timestampMillisPart: 0n,
  // Anyone but the chain's coinbase, since a block's producer may not change its fee token.
  coinbase: admin,
  baseFeePerGas: 0n,
  blobBaseFee: 1n,
  mixHash: zeroHash,
  blockHash: () => zeroHash,
}

function allocate(rules: Rules): Allocation {
  // The node makes its genesis under the first rules whatever fork it starts at, which shows in
  // where tokens keep their policy.
  const scope = {
    rules: rulesAt('Genesis'),
    block: setUpBlock,
    state: WorldState.fromAccounts(new Map()),
  }
  const { changes } = runNative(scope, (context) => {
    deployPrecompiles(context, rules)
    issueTokens(context)
    setUpFees(context)
  })
  const alloc = new Map<Address, GenesisAccount>()
  for (const [address, { code = emptyBytes, storage }] of changes) {
    const slots = new Map([...storage].map(([slot, { after }]) => [slot, after]))
    alloc.set(address, { nonce: 0n, balance: 0n, code, storage: slots })
  }
  for (const [address, code] of Object.entries(devContracts)) {
    alloc.set(address as Address, {
      nonce: 1n,
      balance: 0n,
      code: hexToBytes(code),
      storage: new Map(),
    })
  }
  return alloc
}

function deployPrecompiles(context: CallContext, rules: Rules): void {
  for (const address of [
    tip403RegistryAddress,
    tip20FactoryAddress,
    feeManagerAddress,
    stablecoinDexAddress,
    nonceManagerAddress,
    accountKeychainAddress,
  ]) {
    context.markDeployed(address)
  }
  initializeValidatorConfig(context, admin)
  if (rules.hasValidatorConfigV2) initializeValidatorConfigV2(context, admin)
  if (rules.hasVirtualAddresses) context.markDeployed(addressRegistryAddress)
  if (rules.hasSignatureVerifier) context.markDeployed(signatureVerifierAddress)
  if (rules.hasZoneFactory) initializeZoneFactory(context, admin)
}

function issueTokens(context: CallContext): void {
  for (const [name, token] of Object.entries(devTokens)) {
    const isRoot = token === pathUsdAddress
    const quoteToken = isRoot ? zeroAddress : pathUsdAddress
    createReservedToken(context, token, { name, symbol: name, currency: 'USD', quoteToken, admin })
    assignRole(context, token, admin, roles.issuer)
    if (!isRoot) mint(context, token, admin, admin, maxUint64)
    for (const { address } of devAccounts) mint(context, token, admin, address, maxUint64)
  }
}

/** The accounts pay in AlphaUSD, which pools turn into any of the other tokens. */
function setUpFees(context: CallContext): void {
  for (const { address } of devAccounts) setUserToken(context, address, devTokens.AlphaUSD)
  setValidatorToken(context, zeroAddress, pathUsdAddress)
  for (const token of [pathUsdAddress, devTokens.BetaUSD, devTokens.ThetaUSD]) {
    mintLiquidity(context, admin, devTokens.AlphaUSD, token, poolDeposit, admin)
  }
}
