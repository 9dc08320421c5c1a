import { devAccounts } from '../../chain/dev/accounts.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { encodeCall, type Precompile } from '../../precompiles/dispatch.js'
import { feeManager } from '../../precompiles/fee-manager/precompile.js'
import { stablecoinDex } from '../../precompiles/stablecoin-dex/precompile.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import { tip20Factory } from '../../precompiles/tip20-factory/precompile.js'
import { validatorConfig } from '../../precompiles/validator-config/precompile.js'
import { validatorConfigV2 } from '../../precompiles/validator-config-v2/precompile.js'
import { pathUsdAddress } from '../../protocol/addresses.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  maxUint256,
  utf8ToBytes,
  zeroHash,
} from '../../protocol/bytes.js'
import { ed25519PublicKey } from '../../protocol/ed25519.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { SignedTransaction, signingHash } from '../../protocol/transaction/signed-transaction.js'
import type { Call, TempoTransaction } from '../../protocol/transaction/transaction.js'
import { callKinds, forwarder, initCode } from '../evm/bytecode.js'
import { type Key, namedKey, secp256k1Key } from '../evm/keys.js'
import { Random } from './random.js'
import { chainId, startTwinChains, type TwinChains } from './twin-chains.js'

/** The cast of a run, and what it has made so far. */
export interface Scene {
  random: Random
  chains: TwinChains
  /** Owns the tokens that the run makes, and both validator configs. */
  admin: Key
  actors: Key[]
  stablecoins: Address[]
  /** Each is quoted in the one before it, and the first in pathUSD. */
  ownTokens: Address[]
  forwarders: Address[]
  accessKeys: { owner: Key; key: Key }[]
  orders: { maker: Key; id: bigint }[]
  policies: bigint[]
}

/** Anvil funds the usual test accounts in every stablecoin. */
const faucet = secp256k1Key(devAccounts[0].privateKey)

export const roles = ['ISSUER_ROLE', 'PAUSE_ROLE', 'UNPAUSE_ROLE', 'BURN_BLOCKED_ROLE'].map(
  (name) => keccak256Hex(utf8ToBytes(name)),
)

export function call(precompile: Precompile, name: string, ...args: unknown[]): Call {
  return { to: precompile.address, value: 0n, data: encodeCall(precompile, name, args) }
}

export function tokenCall(token: Address, name: string, ...args: unknown[]): Call {
  return { ...call(tip20, name, ...args), to: token }
}

export function plainTransaction(scene: Scene, sender: Address, calls: Call[]): TempoTransaction {
  return {
    type: 'tempo',
    chainId,
    calls,
    nonceKey: 0n,
    nonce: scene.chains.state.account(sender)?.nonce ?? 0n,
    gasLimit: 16_000_000n,
    maxFeePerGas: 30_000_000_000n,
    maxPriorityFeePerGas: 0n,
    accessList: [],
    authorizationList: [],
  }
}

export async function openScene(hardfork: Hardfork, seed: string): Promise<Scene> {
  const admin = namedKey('admin')
  const validator = namedKey('validator')
  const passkeys = [namedKey('device', 'p256'), namedKey('passkey', 'webAuthn')]
  const owner = bigIntToHex(BigInt(admin.address), 32)
  const chains = await startTwinChains(hardfork, validator.address, (anvil) =>
    anvil.request('anvil_setStorageAt', [validatorConfig.address, zeroHash, owner]),
  )
  return {
    random: new Random(`${seed} ${hardfork}`),
    chains,
    admin,
    actors: [admin, validator, namedKey('alice'), namedKey('bob'), ...passkeys],
    stablecoins: [0n, 1n, 2n, 3n].map((id) => bigIntToHex(BigInt(pathUsdAddress) + id, 20)),
    ownTokens: [],
    forwarders: [],
    accessKeys: [],
    orders: [],
    policies: [],
  }
}

/** Funds, tokens, pools, books and validators, so that most of what follows can succeed. */
export async function furnish(scene: Scene): Promise<void> {
  const { admin, actors, stablecoins, ownTokens, forwarders, random } = scene
  for (const kind of callKinds) {
    const creation = { to: undefined, value: 0n, data: initCode(forwarder(kind)) }
    forwarders.push((await mustSucceed(scene, faucet, [creation])).createdAddress as Address)
  }
  const holders = [...actors.map(({ address }) => address), forwarders[0]]
  const payOut = (token: Address, name: string) =>
    holders.map((holder) => tokenCall(token, name, holder, 10n ** 13n))
  await mustSucceed(
    scene,
    faucet,
    stablecoins.flatMap((token) => payOut(token, 'transfer')),
  )

  for (const name of ['First', 'Second']) {
    const quote = ownTokens.at(-1) ?? pathUsdAddress
    const { output } = await mustSucceed(scene, admin, [
      call(tip20Factory, 'createToken', name, name, 'USD', quote, admin.address, random.hash()),
    ])
    const token = bytesToHex(output, 12)
    ownTokens.push(token)
    await mustSucceed(scene, admin, [
      ...roles.map((role) => tokenCall(token, 'grantRole', role, admin.address)),
      ...payOut(token, 'mint'),
      tokenCall(token, 'setRewardRecipient', admin.address),
      call(feeManager, 'mint', token, pathUsdAddress, 10n ** 10n, admin.address),
      call(stablecoinDex, 'createPair', token),
    ])
  }
  for (const actor of actors) {
    const approvals = [pathUsdAddress, ...ownTokens].flatMap((token) => [
      tokenCall(token, 'approve', stablecoinDex.address, maxUint256),
      tokenCall(token, 'approve', admin.address, 10n ** 12n),
    ])
    await mustSucceed(scene, actor, approvals)
  }
  const orders = ownTokens.flatMap((token) => [
    call(stablecoinDex, 'place', token, 10n ** 10n, true, -50),
    call(stablecoinDex, 'place', token, 10n ** 10n, false, 50),
  ])
  await mustSucceed(scene, admin, orders)

  const validators = actors.slice(0, 2).map(({ address }, index) => {
    const [key, endpoint] = [ed25519PublicKey(random.hash()), `10.0.0.${index}:9000`]
    return call(validatorConfig, 'addValidator', address, key, true, endpoint, endpoint)
  })
  // Before T2 the second config does nothing, and succeeds.
  await mustSucceed(scene, admin, [
    ...validators,
    call(validatorConfigV2, 'migrateValidator', 1n),
    call(validatorConfigV2, 'migrateValidator', 0n),
    call(validatorConfigV2, 'initializeIfMigrated'),
  ])
}

async function mustSucceed(scene: Scene, key: Key, calls: Call[]): Promise<TransactionOutcome> {
  const transaction = { ...plainTransaction(scene, key.address, calls), feeToken: pathUsdAddress }
  const signed = new SignedTransaction(transaction, key.sign(signingHash(transaction)))
  const outcome = await scene.chains.send(signed.encoded, 'furnishing the scene')
  if (outcome?.status === 'success') return outcome
  const cause = outcome ? bytesToHex(outcome.output) : 'refused'
  throw new Error(`a call to ${calls[0]?.to} could not furnish the scene: ${cause}`)
}
