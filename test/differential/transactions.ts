import { runTransaction } from '../../evm/runner.js'
import { CallContext } from '../../precompiles/context.js'
import { getNonce } from '../../precompiles/nonce/nonces.js'
import { pathUsdAddress } from '../../protocol/addresses.js'
import { type Address, concatBytes, hexToBytes, zeroAddress } from '../../protocol/bytes.js'
import { signSecp256k1 } from '../../protocol/signature/secp256k1.js'
import { keyTypes } from '../../protocol/signature/signature.js'
import { authorizationSigningHash } from '../../protocol/transaction/authorization.js'
import { signTransaction, sponsorTransaction } from '../../protocol/transaction/sign.js'
import { SignedTransaction, signingHash } from '../../protocol/transaction/signed-transaction.js'
import {
  type Call,
  expiringNonceKey,
  type TempoTransaction,
  type Transaction,
} from '../../protocol/transaction/transaction.js'
import { Journal } from '../../state/journal.js'
import { accessKeySigner, authorizeKey, type Key, namedKey, type Signer } from '../evm/keys.js'
import { type Action, actions, anyToken } from './actions.js'
import { plainTransaction, type Scene } from './scene.js'
import { chainId } from './twin-chains.js'

export interface Generated {
  signed: SignedTransaction
  /** Its action, and every feature that it uses. */
  traits: string[]
  onSuccess(output: Uint8Array): void
}

interface Draft {
  transaction: TempoTransaction
  sender: Key
  signer: Signer
  traits: string[]
  sponsor?: Key
  newKey?: Key
}

const favoured = ['payment', 'payment', 'order', 'swap', 'throughContract', 'anyMethod']
const actionNames = [...Object.keys(actions), ...favoured] as (keyof typeof actions)[]

export async function generateTransaction(scene: Scene): Promise<Generated> {
  const { random } = scene
  const name = random.pick(actionNames)
  const action: Action = actions[name](scene)
  const sender = action.sender ?? random.pick(scene.actors)
  const transaction = plainTransaction(scene, sender.address, action.calls)
  const draft: Draft = { transaction, sender, signer: sender, traits: [name] }

  const isEthereum = sender.type === 'secp256k1' && action.calls.length === 1 && random.chance(45)
  const type = isEthereum ? ethereumType(scene, action.calls[0]?.to) : 'tempo'
  if (type === 'tempo') addTempoFeatures(scene, draft)
  varyEnvelope(scene, draft)
  const isDamaged = random.chance(7)
  if (isDamaged) damageCalldata(scene, draft)
  if (random.chance(5)) spoil(scene, draft)

  const sign = type === 'tempo' ? signTempo : ethereumSigner(scene, type)
  if (random.chance(12)) await tightenGas(scene, draft, sign(draft))
  return {
    signed: sign(draft),
    traits: [...draft.traits, type, sender.type],
    onSuccess(output) {
      if (!isDamaged) action.learn?.(output, sender)
      if (draft.newKey) scene.accessKeys.push({ owner: sender, key: draft.newKey })
    },
  }
}

function change(draft: Draft, trait: string, fields: Partial<TempoTransaction>): void {
  draft.transaction = { ...draft.transaction, ...fields }
  draft.traits.push(trait)
}

function ethereumType({ random }: Scene, to: Address | undefined) {
  return random.pick(['legacy', 'eip2930', 'eip1559', to ? 'eip7702' : 'eip1559'] as const)
}

function addTempoFeatures(scene: Scene, draft: Draft): void {
  const { random, chains } = scene
  const { calls } = draft.transaction
  if (random.chance(20)) {
    const payments = random.list(1, 3, () => actions.payment(scene).calls).flat()
    change(draft, 'batch', {
      calls: calls[0]?.to ? [...payments, ...calls] : [...calls, ...payments],
    })
  }
  if (random.chance(25)) {
    const nonceKey = random.pick([1n, 2n, 2n ** 200n])
    change(draft, '2D nonce', { nonceKey, nonce: laneNonce(scene, draft.sender.address, nonceKey) })
  } else if (random.chance(20) && chains.rules.hasExpiringNonces) {
    const validBefore = chains.timestamp + random.between(10n, 31n)
    change(draft, 'expiring nonce', { nonceKey: expiringNonceKey, nonce: 0n, validBefore })
  }
  if (random.chance(10)) {
    change(draft, 'time window', { validAfter: chains.timestamp - random.between(0n, 2n) })
  }
  if (random.chance(40)) change(draft, 'fee token', { feeToken: anyToken(scene) })
  if (random.chance(18)) {
    draft.sponsor = random.pick(scene.actors.filter(({ type }) => type === 'secp256k1'))
    draft.traits.push('sponsor')
  }
  if (calls[0]?.to && random.chance(7)) {
    const authority = random.pick(scene.actors)
    const entry = delegation(scene, draft, authority)
    const signature = authority.sign(authorizationSigningHash(entry))
    change(draft, 'tempo delegation', { authorizationList: [{ ...entry, signature }] })
  }
  useKeychain(scene, draft)
}

function laneNonce({ chains }: Scene, account: Address, nonceKey: bigint): bigint {
  const { state, rules, nextBlock: block } = chains
  const environment = { journal: new Journal(state), rules, block, observer: undefined }
  return getNonce(CallContext.unmetered({ ...environment, feeSlots: [] }), account, nonceKey)
}

/** Every actor has an account by now, which keeps clear of anvil's refund for a new one at T0. */
function delegation({ random, chains, forwarders }: Scene, draft: Draft, authority: Key) {
  const usesItsNonce = authority === draft.sender && draft.transaction.nonceKey === 0n
  const nonce = (chains.state.account(authority.address)?.nonce ?? 0n) + (usesItsNonce ? 1n : 0n)
  return {
    chainId: random.pick([chainId, chainId, 0n, 1n]),
    address: random.pick([...forwarders, zeroAddress]),
    nonce: random.chance(85) ? nonce : 0n,
  }
}

function useKeychain(scene: Scene, draft: Draft): void {
  const { random, chains } = scene
  const { rules } = chains
  const { sender } = draft
  const version = rules.keychainSignatureVersion as 1 | 2
  const stored = scene.accessKeys.findLast(({ owner }) => owner === sender)
  if (stored && random.chance(25)) {
    draft.signer = accessKeySigner(sender.address, stored.key, version)
    draft.traits.push('access key')
  } else if (random.chance(14)) {
    const key = namedKey(random.hash(), random.pick(keyTypes))
    const tokens = [...scene.stablecoins, ...scene.ownTokens]
    const period = rules.hasPeriodicLimits ? random.pick([0n, 20n]) : 0n
    const limits = tokens.map((token) => ({ token, limit: 10n ** random.between(6n, 11n), period }))
    const transfers = [{ selector: '0xa9059cbb', recipients: [sender.address] } as const]
    const scopes = [
      ...draft.transaction.calls
        .slice(0, 1)
        .map(({ to = zeroAddress }) => ({ target: to, selectorRules: [] })),
      { target: anyToken(scene), selectorRules: random.pick([[], transfers]) },
    ]
    const keyAuthorization = authorizeKey(sender, key, {
      chainId,
      expiry: random.pick([undefined, chains.timestamp + 100n]),
      limits: random.pick([undefined, limits]),
      allowedCalls: rules.hasCallScopes && random.chance(40) ? scopes : undefined,
    })
    change(draft, 'key authorization', { keyAuthorization })
    draft.newKey = key
    if (random.chance(40)) {
      draft.signer = accessKeySigner(sender.address, key, version)
      draft.traits.push('key used at once')
    }
  }
}

function varyEnvelope(scene: Scene, draft: Draft): void {
  const { random } = scene
  if (random.chance(30)) {
    change(draft, 'tip', { maxPriorityFeePerGas: random.between(1n, 30_000_000_000n) })
  }
  if (random.chance(12)) {
    const address = draft.transaction.calls[0]?.to ?? pathUsdAddress
    const storageKeys = [`0x${'00'.repeat(31)}0${random.below(10)}`, random.hash()] as const
    change(draft, 'access list', { accessList: [{ address, storageKeys }] })
  }
}

/** The selector stays whole: anvil answers an unknown one in a short input as no node does. */
function damageCalldata({ random }: Scene, draft: Draft): void {
  const damage = (each: Call): Call => {
    const cut = Math.min(4, each.data.length) + random.below(Math.max(each.data.length - 4, 1))
    const dirty = each.data.with(Math.min(cut, each.data.length - 1), random.pick([1, 0x80, 0xff]))
    const data = random.pick([
      each.data.subarray(0, cut),
      concatBytes(each.data, hexToBytes(random.hash()).subarray(random.below(32))),
      each.data.length > 4 ? dirty : each.data,
    ])
    return { ...each, data }
  }
  const { calls } = draft.transaction
  change(draft, 'damaged calldata', { calls: calls.with(-1, damage(calls.at(-1) as Call)) })
}

function spoil({ random, chains }: Scene, draft: Draft): void {
  const { nonce, calls } = draft.transaction
  const faults: Partial<TempoTransaction>[] = [
    { nonce: nonce + 1n },
    { nonce: nonce / 2n },
    { chainId: 1n },
    { gasLimit: 20_999n },
    { maxFeePerGas: 9_999_999_999n, maxPriorityFeePerGas: 0n },
    { maxFeePerGas: 10n ** 24n },
    { maxPriorityFeePerGas: 30_000_000_001n },
    { calls: calls.map((each) => ({ ...each, value: 1n })) },
    { feeToken: draft.sender.address },
    { validBefore: chains.timestamp, validAfter: undefined },
    { validAfter: chains.timestamp + 1n },
  ]
  change(draft, 'spoiled', random.pick(faults))
}

/** Our own figure only aims the limit. What happens under that limit is still anvil's to say. */
async function tightenGas(scene: Scene, draft: Draft, signed: SignedTransaction): Promise<void> {
  const { random, chains } = scene
  const protocol = chains.network.protocolAt(chains.timestamp)
  const [trial] = await Promise.allSettled([
    runTransaction(protocol, chains.nextBlock, chains.state, signed),
  ])
  if (trial.status === 'rejected') return
  const spent = trial.value.gasUsed + trial.value.gasRefunded
  const shortfall = random.pick([
    0n,
    1n,
    random.between(0n, 5_000n),
    random.between(0n, spent / 2n),
  ])
  change(draft, 'tight gas', { gasLimit: spent - shortfall })
}

function signTempo({ transaction, sender, signer, sponsor }: Draft): SignedTransaction {
  const final = sponsor
    ? sponsorTransaction(transaction, sender.address, sponsor.privateKey)
    : transaction
  return new SignedTransaction(final, signer.sign(signingHash(final)))
}

function ethereumSigner(scene: Scene, type: ReturnType<typeof ethereumType>) {
  const authority = scene.random.pick(scene.actors.filter((key) => key.type === 'secp256k1'))
  return (draft: Draft): SignedTransaction => {
    const { chainId, nonce, gasLimit, calls, accessList } = draft.transaction
    const { maxFeePerGas, maxPriorityFeePerGas } = draft.transaction
    const entry = delegation(scene, draft, authority)
    const signature = signSecp256k1(authorizationSigningHash(entry), authority.privateKey)
    const dynamicFee = { maxFeePerGas, maxPriorityFeePerGas, accessList }
    const ownFields = {
      legacy: { gasPrice: maxFeePerGas },
      eip2930: { gasPrice: maxFeePerGas, accessList },
      eip1559: dynamicFee,
      eip7702: { ...dynamicFee, authorizationList: [{ ...entry, ...signature }] },
    }[type]
    const transaction = { type, chainId, nonce, gasLimit, ...calls[0], ...ownFields } as Transaction
    return signTransaction(transaction, draft.sender.privateKey)
  }
}
