import { decodeEventLog } from 'viem'
import { expect, test } from 'vitest'
import { channelReserveInterface } from '../../../precompiles/channel-reserve/abi.js'
import { pathUsdAddress, channelReserveAddress as reserve } from '../../../protocol/addresses.js'
import { type Address, bigIntToHex, bytesToHex, zeroAddress } from '../../../protocol/bytes.js'
import { payer, type TestChannel, voucher } from '../../precompiles/channel-reserve/channel-host.js'
import { describeShared } from '../../support/shared.js'
import { readSnapshot } from './snapshots.js'
import { account, accountOfKey, TestNode } from './test-node.js'

async function measureChannels(node: TestNode) {
  const [payee, operator, unfundedPayee] = [0x12, 0x13, 0x14].map(accountOfKey)
  await node.batch(
    account(0),
    [payer, payee, operator].map((holder) => [pathUsdAddress, 'mint', holder, 20_000_000n]),
  )

  let opened = 0
  async function open(to = payee, operatedBy = zeroAddress) {
    const terms = [to, operatedBy, pathUsdAddress, 1_000_000n, bigIntToHex(++opened, 32)]
    const { logs, gasUsed } = await node.batch(payer, [[reserve, 'open', ...terms, zeroAddress]])
    const { topics, data } = logs.find((log) => log.address === reserve)!
    const { abi } = channelReserveInterface
    const { args }: any = decodeEventLog({ abi, topics: topics as any, data: bytesToHex(data) })
    return { id: args.channelId, descriptor: args, gasUsed }
  }
  async function gasOf(sender: Address, name: string, channel: TestChannel, ...args: unknown[]) {
    return (await node.batch(sender, [[reserve, name, channel.descriptor, ...args]])).gasUsed
  }
  const settle = (channel: TestChannel, amount: bigint, sender = payee!) =>
    gasOf(sender, 'settle', channel, amount, voucher(channel, amount))
  const close = (channel: TestChannel, amount: bigint) =>
    gasOf(payee!, 'close', channel, amount, amount, voucher(channel, amount))

  const gas: Record<string, bigint> = {}
  gas.open_new_channel_first_reserve_balance = (await open()).gasUsed

  const second = await open()
  gas.open_new_channel_existing_reserve_balance = second.gasUsed
  gas.top_up_existing_channel = await gasOf(payer, 'topUp', second, 250_000n)
  gas.settle_existing_channel_existing_payee_balance = await settle(second, 400_000n)

  const operated = await open(unfundedPayee, operator)
  gas.settle_existing_channel_new_payee_balance = await settle(operated, 300_000n, operator)

  gas.close_existing_channel_no_prior_settlement = await close(await open(), 700_000n)

  const settled = await open()
  await settle(settled, 250_000n)
  gas.close_existing_channel_after_settlement = await close(settled, 650_000n)

  const closing = await open()
  gas.request_close_existing_channel = await gasOf(payer, 'requestClose', closing)
  gas.top_up_existing_channel_cancel_close_request = await gasOf(payer, 'topUp', closing, 100_000n)

  await close(await open(), 500_000n)
  gas.open_new_channel_with_storage_credit = (await open()).gasUsed
  return gas
}

describeShared("the reference's snapshots of the channel reserve", () => {
  test.each(['T6', 'T7'] as const)('%s: the life of a channel costs the same', async (hardfork) => {
    const name = `it__gas__tip20_channel_reserve__tip20_channel_reserve_gas_snapshot_${hardfork.toLowerCase()}`
    expect(await measureChannels(new TestNode(hardfork))).toEqual(readSnapshot(name))
  })
})
