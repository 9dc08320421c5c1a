import type { AbiParameter } from 'abitype'
import { parameterCodec } from '../../precompiles/abi/codec.js'
import { selectorOf } from '../../precompiles/abi/interface.js'
import { accountKeychain } from '../../precompiles/account-keychain/precompile.js'
import { feeManager } from '../../precompiles/fee-manager/precompile.js'
import { tempoPrecompiles } from '../../precompiles/registry.js'
import { stablecoinDex } from '../../precompiles/stablecoin-dex/precompile.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import { tip20Factory } from '../../precompiles/tip20-factory/precompile.js'
import { tip403Registry } from '../../precompiles/tip403/precompile.js'
import { validatorConfig } from '../../precompiles/validator-config/precompile.js'
import { validatorConfigV2 } from '../../precompiles/validator-config-v2/precompile.js'
import { proofOfPossessionMessage } from '../../precompiles/validator-config-v2/proof-of-possession.js'
import { pathUsdAddress } from '../../protocol/addresses.js'
import {
  type Address,
  bytesToBigInt,
  concatBytes,
  type Hex,
  hexToBytes,
  zeroAddress,
  zeroHash,
} from '../../protocol/bytes.js'
import { ed25519PublicKey, signEd25519 } from '../../protocol/ed25519.js'
import type { Call } from '../../protocol/transaction/transaction.js'
import { assemble, forwardedInput, initCode } from '../evm/bytecode.js'
import type { Key } from '../evm/keys.js'
import { call, roles, type Scene, tokenCall } from './scene.js'
import { chainId } from './twin-chains.js'

/** What a transaction sets out to do. */
export interface Action {
  calls: Call[]
  /** Given where only this account can succeed. */
  sender?: Key
  /** Hears the output of the last call, if the transaction succeeded. */
  learn?(output: Uint8Array, sender: Key): void
}

const by = (sender: Key, ...calls: Call[]): Action => ({ sender, calls })
const byAnyone = (...calls: Call[]): Action => ({ calls })

const actor = ({ random, actors }: Scene) => random.pick(actors).address
const freshAddress = ({ random }: Scene) => random.hash().slice(0, 42) as Address
const recipient = (scene: Scene) => (scene.random.chance(75) ? actor : freshAddress)(scene)
const ownToken = ({ random, ownTokens }: Scene) => random.pick(ownTokens)
const amount = ({ random }: Scene) => random.between(0n, 10n ** random.between(0n, 9n))

export function anyToken({ random, stablecoins, ownTokens }: Scene): Address {
  return random.pick([...stablecoins, ...ownTokens])
}

function payment(scene: Scene): Action {
  const [token, to, value] = [anyToken(scene), recipient(scene), amount(scene)]
  return scene.random.chance(70)
    ? byAnyone(tokenCall(token, 'transfer', to, value))
    : byAnyone(tokenCall(token, 'transferWithMemo', to, value, scene.random.hash()))
}

function tokenUpkeep(scene: Scene): Action {
  const { random, admin } = scene
  const on = (name: string, ...args: unknown[]) => tokenCall(token, name, ...args)
  const [token, who, value] = [ownToken(scene), actor(scene), amount(scene)]
  return random.pick([
    by(admin, on('mint', recipient(scene), value)),
    by(admin, on('burnWithMemo', value, random.hash())),
    by(admin, on('transferFrom', who, recipient(scene), value)),
    by(admin, on('grantRole', random.pick(roles), who)),
    by(admin, on('pause'), on('approve', who, value), on('unpause')),
    by(admin, on('setSupplyCap', 10n ** 20n + value)),
    byAnyone(on('approve', who, value)),
    byAnyone(on('setRewardRecipient', random.pick([who, zeroAddress]))),
    byAnyone(on('distributeReward', value + 1n)),
    byAnyone(on('claimRewards')),
  ])
}

function factory(scene: Scene): Action {
  const { random } = scene
  const [name, currency] = ['n'.repeat(random.below(70)), random.pick(['USD', 'EUR'])]
  const args = [name, 'NEW', currency, anyToken(scene), actor(scene), random.hash()]
  return byAnyone(call(tip20Factory, 'createToken', ...args))
}

function policy(scene: Scene): Action {
  const { random, admin, policies } = scene
  if (policies.length === 0 || random.chance(25)) {
    const accounts = random.list(0, 2, () => recipient(scene))
    const creation = call(tip403Registry, 'createPolicyWithAccounts', admin.address, 1, accounts)
    return { calls: [creation], learn: (output) => policies.push(bytesToBigInt(output)) }
  }
  const [id, token, who] = [random.pick(policies), ownToken(scene), actor(scene)]
  const block = (isBlocked: boolean) =>
    call(tip403Registry, 'modifyPolicyBlacklist', id, who, isBlocked)
  const adopt = tokenCall(token, 'changeTransferPolicyId', id)
  return random.pick([
    by(admin, block(random.chance(30))),
    by(admin, adopt),
    by(admin, adopt, block(true), tokenCall(token, 'burnBlocked', who, 5n), block(false)),
    byAnyone(call(tip403Registry, 'createCompoundPolicy', id, 1n, random.pick(policies))),
  ])
}

function fees(scene: Scene): Action {
  const { random, admin } = scene
  const [token, who, value] = [ownToken(scene), actor(scene), amount(scene)]
  return random.pick([
    byAnyone(call(feeManager, 'setUserToken', anyToken(scene))),
    byAnyone(call(feeManager, 'setValidatorToken', anyToken(scene))),
    byAnyone(call(feeManager, 'distributeFees', scene.actors[1]?.address, pathUsdAddress)),
    byAnyone(call(feeManager, 'mint', token, pathUsdAddress, value + 10n, who)),
    byAnyone(call(feeManager, 'rebalanceSwap', token, pathUsdAddress, value % 500n, who)),
    by(admin, call(feeManager, 'burn', token, pathUsdAddress, (value % 10n ** 7n) + 1n, who)),
  ])
}

function order(scene: Scene): Action {
  const { random, orders } = scene
  if (orders.length > 0 && random.chance(20)) {
    const [{ maker, id }] = orders.splice(random.below(orders.length), 1) as [Scene['orders'][0]]
    return by(maker, call(stablecoinDex, 'cancel', id))
  }
  const [isBid, tick] = [random.chance(50), 10 * (random.below(7) - 3)]
  const args = [ownToken(scene), 10n ** 8n + amount(scene), isBid, tick]
  const placement = random.chance(60)
    ? call(stablecoinDex, 'place', ...args)
    : call(stablecoinDex, 'placeFlip', ...args, isBid ? tick + 20 : tick - 20)
  return {
    calls: [placement],
    learn: (output, maker) => orders.push({ maker, id: bytesToBigInt(output) }),
  }
}

function swap(scene: Scene): Action {
  const { random } = scene
  const tokens = [pathUsdAddress, ...scene.ownTokens]
  const [sold] = tokens.splice(random.below(tokens.length), 1)
  const args = [sold, random.pick(tokens), random.between(1n, 5n * 10n ** 8n)]
  return random.pick([
    byAnyone(call(stablecoinDex, 'swapExactAmountIn', ...args, 0n)),
    byAnyone(call(stablecoinDex, 'swapExactAmountOut', ...args, 10n ** 10n)),
    byAnyone(call(stablecoinDex, 'swapExactAmountIn', ...args, args[2])),
    byAnyone(call(stablecoinDex, 'quoteSwapExactAmountOut', ...args)),
    by(scene.admin, call(stablecoinDex, 'withdraw', sold, random.between(0n, 1000n))),
  ])
}

function validators(scene: Scene): Action {
  const { random, admin } = scene
  const [seed, validatorAddress, feeRecipient] = [random.hash(), freshAddress(scene), actor(scene)]
  const egress = `10.1.${random.below(256)}.${random.below(256)}`
  const [key, ingress, index] = [ed25519PublicKey(seed), `${egress}:9000`, random.between(0n, 2n)]
  const claim = { kind: 'add', chainId, validatorAddress, ingress, egress, feeRecipient } as const
  const proof = signEd25519(seed, proofOfPossessionMessage(claim))
  const v1 = (name: string, ...args: unknown[]) => by(admin, call(validatorConfig, name, ...args))
  const v2 = (name: string, ...args: unknown[]) => by(admin, call(validatorConfigV2, name, ...args))
  return random.pick([
    v1('addValidator', validatorAddress, key, true, ingress, ingress),
    v1('changeValidatorStatus', admin.address, random.chance(50)),
    v1('getValidators'),
    v2('addValidator', validatorAddress, key, ingress, egress, feeRecipient, proof),
    v2('setIpAddresses', index, ingress, egress),
    v2('transferValidatorOwnership', index, validatorAddress),
    v2('deactivateValidator', index + 1n),
    v2('getActiveValidators'),
  ])
}

function keychain(scene: Scene): Action {
  const { random, accessKeys } = scene
  if (accessKeys.length === 0) return byAnyone(call(accountKeychain, 'getTransactionKey'))
  const { owner, key } = random.pick(accessKeys)
  const limit = [key.address, anyToken(scene), 10n ** 10n]
  return random.pick([
    by(owner, call(accountKeychain, 'updateSpendingLimit', ...limit)),
    by(owner, call(accountKeychain, 'revokeKey', key.address)),
    byAnyone(call(accountKeychain, 'getKey', owner.address, key.address)),
  ])
}

function creation({ random }: Scene): Action {
  const data = random.pick([
    initCode(assemble('1 0 SSTORE')),
    assemble('7 1 SSTORE 0 1 SSTORE'),
    assemble('0 0 0 CREATE SELFDESTRUCT'),
    assemble('32 0 REVERT'),
  ])
  return byAnyone({ to: undefined, value: 0n, data })
}

/** A contract makes the call, in any of the four ways and at times with too little gas. */
function throughContract(scene: Scene): Action {
  const { random, forwarders } = scene
  const [inner] = random.pick([payment, payment, swap, anyMethod])(scene).calls as [Call]
  const gas = random.chance(30) ? random.between(0n, 60_000n) : undefined
  const to = random.chance(50) ? forwarders[0] : random.pick(forwarders)
  return byAnyone({ to, value: 0n, data: forwardedInput(inner.to as Address, inner.data, gas) })
}

/** Any method that the fork has, with arguments that merely fit their types. */
function anyMethod(scene: Scene): Action {
  const { random, chains } = scene
  const precompile = random.pick(tempoPrecompiles.filter((each) => each.isActive(chains.rules)))
  const { item } = random.pick(precompile.methods.filter(({ when }) => when(chains.rules)))
  const args = parameterCodec(item.inputs).encode(
    item.inputs.map((each) => argumentFor(scene, each)),
  )
  const to = precompile === tip20 ? anyToken(scene) : precompile.address
  return byAnyone({ to, value: 0n, data: concatBytes(hexToBytes(selectorOf(item)), args) })
}

function argumentFor(scene: Scene, parameter: AbiParameter): unknown {
  const { random } = scene
  const { type } = parameter
  if (type.endsWith('[]')) {
    return random.list(0, 2, () => argumentFor(scene, { ...parameter, type: type.slice(0, -2) }))
  }
  if ('components' in parameter) {
    return Object.fromEntries(
      parameter.components.map((each) => [each.name, argumentFor(scene, each)]),
    )
  }
  if (type === 'address') return random.pick([actor(scene), anyToken(scene), zeroAddress])
  if (type === 'bool') return random.chance(50)
  if (type === 'string') return random.pick(['', 'USD', '10.2.0.1:80', '[::1]:80', '10.2.0.1'])
  if (type === 'bytes') return `${random.hash()}${random.hash().slice(2)}${random.pick(['', '1b'])}`
  const size = Number(/\d+/.exec(type)?.[0])
  if (type.startsWith('bytes')) {
    return random.pick<Hex>([zeroHash, random.hash(), ...roles]).slice(0, 2 + 2 * size)
  }
  const wrap = type.startsWith('int') ? BigInt.asIntN : BigInt.asUintN
  const value = wrap(size, random.pick([0n, 1n, 2n, 10n, -1n, amount(scene)]))
  return size <= 48 ? Number(value) : value
}

export const actions = {
  payment,
  tokenUpkeep,
  factory,
  policy,
  fees,
  order,
  swap,
  validators,
  keychain,
  creation,
  throughContract,
  anyMethod,
}
