import { expect, test } from 'vitest'
import {
  addressRegistryAddress,
  encodeVirtualAddress,
  feeManagerAddress,
  pathUsdAddress,
  tip403RegistryAddress,
} from '../../../protocol/addresses.js'
import { type Address, bigIntToHex, zeroAddress } from '../../../protocol/bytes.js'
import { describeShared } from '../../support/shared.js'
import { readSnapshot } from './snapshots.js'
import { account, accountOfKey, type FunctionCall, TestNode } from './test-node.js'

const holding = 1_000_000n
const payment = 10_000n
const whitelistType = 0
const allowAllPolicy = 1n
/** The proof of work that lets the first account register as a virtual master. */
const masterSalt = bigIntToHex(0xabf52baf, 32)

const rewardModes = ['own', 'opted_out', 'delegates_a', 'delegates_b'] as const
type RewardMode = (typeof rewardModes)[number]

interface Transfer {
  readonly sender: RewardMode
  readonly recipient: RewardMode | 'virtual'
  readonly amount: 'some' | 'full' | 'zero'
  readonly isWhitelisted: boolean
  /** Whether a reward is distributed after the two have chosen their modes. */
  readonly hasDelta: boolean
}

function labelOf({ sender, recipient, amount, isWhitelisted, hasDelta }: Transfer): string {
  const rewards = [
    sender !== 'own' && `sender_${sender}`,
    recipient !== 'own' && recipient !== 'virtual' && `recipient_${recipient}`,
    hasDelta && 'with_delta',
  ].filter(Boolean)
  return [
    recipient === 'virtual' && 'virtual_address',
    isWhitelisted ? 'policy:needs_whitelist' : 'policy:all_whitelisted',
    `amount:${amount}`,
    rewards.length > 0 && `rewards_${rewards.join('_')}`,
  ]
    .filter(Boolean)
    .join('::')
}

function isMeasured({ sender, recipient, amount, isWhitelisted, hasDelta }: Transfer): boolean {
  if (recipient !== 'virtual' && isWhitelisted && amount === 'some') return true
  if (isWhitelisted && sender === 'own' && hasDelta) return false
  return recipient === 'opted_out' || (recipient === 'virtual' && amount === 'some')
}

/** In the order of their labels, which decides the accounts that each one gets. */
function measuredTransfers(): Transfer[] {
  const transfers: Transfer[] = []
  for (const sender of rewardModes)
    for (const recipient of [...rewardModes, 'virtual'] as const)
      for (const amount of ['some', 'full', 'zero'] as const)
        for (const isWhitelisted of [false, true])
          for (const hasDelta of [false, true])
            transfers.push({ sender, recipient, amount, isWhitelisted, hasDelta })
  return transfers.filter(isMeasured).sort((a, b) => (labelOf(a) < labelOf(b) ? -1 : 1))
}

async function measureTransfers(node: TestNode) {
  const admin = account(0)
  const bystander = accountOfKey(0x21)
  const token = await node.createToken('Test', 'TEST', 1)
  const endow = (holder: Address, amount = holding): FunctionCall[] => [
    [token, 'mint', holder, amount],
    [pathUsdAddress, 'transfer', holder, holding],
  ]
  await node.batch(admin, [
    [token, 'mint', admin, 100n * holding],
    [token, 'setRewardRecipient', admin],
    [feeManagerAddress, 'mint', token, pathUsdAddress, 100n * holding, admin],
    ...endow(bystander),
  ])
  await node.batch(bystander, [[token, 'setRewardRecipient', bystander]])
  const registration = [addressRegistryAddress, 'registerVirtualMaster', masterSalt] as const
  const { result: masterId } = await node.send(admin, registration)

  const gas: Record<string, bigint> = {}
  let users = 0
  for (const [index, transfer] of measuredTransfers().entries()) {
    const unique = (kind: number, size: number) => bigIntToHex(index * 256 + kind, size)
    const delegates = { delegates_a: unique(2, 20), delegates_b: unique(3, 20) }
    const chooseRewards = async (holder: Address, mode: RewardMode) => {
      if (mode === 'opted_out') return
      const earner = mode === 'own' ? holder : delegates[mode]
      await node.batch(holder, [[token, 'setRewardRecipient', earner]])
    }

    const sender = account(++users)
    await node.batch(admin, endow(sender, transfer.amount === 'full' ? payment : holding))
    await chooseRewards(sender, transfer.sender)

    let to = encodeVirtualAddress({ masterId, userTag: unique(1, 6) })
    let receiver = admin
    if (transfer.recipient !== 'virtual') {
      receiver = account(++users)
      to = receiver
      await node.batch(admin, endow(receiver))
      await chooseRewards(receiver, transfer.recipient)
    }

    if (transfer.hasDelta) {
      await node.batch(admin, [[token, 'distributeReward', 1000n]])
      await node.batch(bystander, [[token, 'transfer', accountOfKey(0x22), 1n]])
    }
    if (transfer.isWhitelisted) {
      const parties = [sender, receiver, ...Object.values(delegates)]
      const members = [...parties, zeroAddress, admin, token, feeManagerAddress]
      const terms = [admin, whitelistType, members]
      const policy = await node.send(admin, [
        tip403RegistryAddress,
        'createPolicyWithAccounts',
        ...terms,
      ])
      await node.batch(admin, [[token, 'changeTransferPolicyId', policy.result]])
    }

    const amount = transfer.amount === 'zero' ? 0n : payment
    gas[labelOf(transfer)] = (await node.batch(sender, [[token, 'transfer', to, amount]])).gasUsed
    await node.batch(admin, [[token, 'changeTransferPolicyId', allowAllPolicy]])
  }
  return gas
}

describeShared("the reference's snapshots of TIP-20 transfers", () => {
  test.each(['T5', 'T6', 'T7', 'T8'] as const)(
    '%s: every mix of policy, rewards, recipient and amount costs the same',
    async (hardfork) => {
      const name = `it__gas__tip20_transfers__tip20_transfer_gas_snapshot_${hardfork.toLowerCase()}`
      expect(await measureTransfers(new TestNode(hardfork))).toEqual(readSnapshot(name))
    },
  )

  test('T0: a transfer with a memo costs the same', async () => {
    const node = new TestNode('T0')
    const token = await node.createToken('Test', 'TEST', 1)
    await node.batch(account(0), [[token, 'mint', account(0), 1000n]])
    const memo = `0x${'59'.repeat(32)}`
    const { gasUsed } = await node.batch(account(0), [
      [token, 'transferWithMemo', accountOfKey(0x22), 100n, memo],
    ])
    expect({ t0_transfer_with_memo: gasUsed }).toEqual(
      readSnapshot('it__gas__tip20_transfers__tip20_transfer_with_memo_t0_gas_snapshot'),
    )
  })
})
