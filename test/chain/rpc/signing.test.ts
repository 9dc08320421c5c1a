import { createWalletClient, hashTypedData, recoverAddress } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { balanceOf, start, stranger, transfer } from './support.js'

describe('typed data', () => {
  // EIP-712's own example, with the hash that its text gives.
  const mailHash = '0xbe609aee343fb3c4b28e1df9e632fca64fcfaede20f02e86244efddf30957bd2'
  const fields = (types: object) => Object.entries(types).map(([name, type]) => ({ name, type }))
  const mail: any = {
    types: {
      Person: fields({ name: 'string', wallet: 'address' }),
      Mail: fields({ from: 'Person', to: 'Person', contents: 'string' }),
    },
    primaryType: 'Mail',
    domain: {
      name: 'Ether Mail',
      version: '1',
      chainId: 1,
      verifyingContract: '0xCcCCccccCCCCcCCCCCCcCcCccCcCCCcCcccccccC',
    },
    message: {
      from: { name: 'Cow', wallet: '0xCD2a3d9F938E13CD947Ec05AbC7FE734Df8DD826' },
      to: { name: 'Bob', wallet: '0xbBbBBBBbbBBBbbbBbbBbbbbBBbBbbbbBbBbbBBbB' },
      contents: 'Hello, Bob!',
    },
  }

  test("is signed for viem's JSON-RPC account", async () => {
    const { sim } = await start()
    const account = sim.accounts[3].address
    const client = createWalletClient({ account, transport: sim.transport() })
    const signature = await client.signTypedData(mail)

    expect(await recoverAddress({ hash: mailHash, signature })).toBe(account)
  })

  test.each([
    ['an object', mail],
    ['text', JSON.stringify(mail)],
    ['text with a chain id in hex', JSON.stringify(mail).replace('"chainId":1', '"chainId":"0x1"')],
  ])('may come as %s', async (_, data) => {
    const { sim, rpc, from } = await start()
    const signature = await rpc('eth_signTypedData_v4', from, data)

    expect(await recoverAddress({ hash: mailHash, signature })).toBe(sim.accounts[0].address)
  })

  test('keeps a large JSON number exact', async () => {
    const { sim, rpc, from } = await start()
    const data: any = { types: { Sum: fields({ n: 'uint256' }) }, primaryType: 'Sum' }
    const n = 2n ** 64n + 1n
    const text = JSON.stringify({ ...data, message: { n: 0 } }).replace(':0', `:${n}`)
    const signature = await rpc('eth_signTypedData_v4', from, text)

    const hash = hashTypedData({ ...data, message: { n } })
    expect(await recoverAddress({ hash, signature })).toBe(sim.accounts[0].address)
  })

  test.each([
    [stranger, mail, 'unknown account'],
    [devAccounts[0].address, { ...mail, primaryType: 'Post' }, 'given typed data is not valid'],
    [devAccounts[0].address, { ...mail, message: {} }, 'given typed data is not valid'],
    [devAccounts[0].address, '{"types":', 'typed data'],
  ])('is refused with the cause (%#)', async (account, data, message) => {
    const { failure } = await start()

    expect(await failure('eth_signTypedData_v4', account, data)).toMatchObject({
      code: -32602,
      message: expect.stringContaining(message),
    })
  })
})

describe.each([
  ['legacy', '0x0', { gasPrice: 30_000_000_000n }],
  ['eip2930', '0x1', { gasPrice: 30_000_000_000n, accessList: [] }],
  ['eip1559', '0x2', { maxFeePerGas: 30_000_000_000n }],
  ['eip7702', '0x4', { maxFeePerGas: 30_000_000_000n }],
])('a transaction of type %s through sim.accounts', (type, typeId, prices) => {
  const delegations = async (account: any) => {
    if (type !== 'eip7702') return {}
    const delegation = { address: stranger, chainId: 1337, nonce: 0 }
    return { authorizationList: [await account.signAuthorization(delegation)] }
  }

  test("is signed as viem's plain account signs it", async () => {
    const { sim } = await start()
    const fields = { type, chainId: 1337, nonce: 3, gas: 1_000_000n, ...prices, ...transfer(1n) }
    const transaction: any = { ...fields, ...(await delegations(sim.accounts[1])) }

    expect(await sim.accounts[0].signTransaction(transaction)).toBe(
      await privateKeyToAccount(devAccounts[0].privateKey).signTransaction(transaction),
    )
  })

  test.each([
    ['its type', { type }],
    ['its prices', prices],
  ])('is sent by a client that names %s', async (_, fields) => {
    const { sim, client, rpc } = await start()
    const request = { ...fields, ...transfer(5n), ...(await delegations(sim.accounts[1])) }
    const hash = await client.sendTransaction(request)

    expect(await rpc('eth_getTransactionReceipt', hash)).toMatchObject({ type: typeId })
    expect(await balanceOf(client, stranger)).toBe(5n)
  })
})
