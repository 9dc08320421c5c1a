import { Account } from 'viem/tempo'
import { describe, expect, test } from 'vitest'
import { keyOf, passkeyOf, pathUsd, start, stranger, transfer } from './support.js'

const signers = {
  secp256k1: (options?: any) => Account.fromSecp256k1(keyOf(options ? 11 : 1), options),
  p256: (options?: any) => Account.fromP256(keyOf(options ? 12 : 2), options),
  webAuthn: (options?: any) => passkeyOf(options ? 13 : 3, options),
}

describe('a transaction sent with exactly its estimate', () => {
  const rows = ['T2', 'T13'].flatMap((hardfork) =>
    (['secp256k1', 'p256', 'webAuthn'] as const).flatMap((keyType) =>
      ['root', 'access key'].flatMap((role) =>
        ['sender', 'sponsor'].map((payer) => ({ hardfork, keyType, role, payer })),
      ),
    ),
  )

  test.each(rows)('succeeds at $hardfork: $keyType $role, paid by the $payer', async (row) => {
    const { sim, client } = await start({ hardfork: row.hardfork })
    const root: any = signers[row.keyType]()
    const account: any = row.role === 'root' ? root : signers[row.keyType]({ access: root })
    await sim.deal({ token: pathUsd, account: root.address, amount: 10n ** 9n })
    const keyAuthorization =
      account === root
        ? undefined
        : await root.signKeyAuthorization(account, {
            chainId: 1337n,
            limits: [{ token: pathUsd, limit: 10n ** 8n }],
          })

    for (const extra of [{ keyAuthorization }, {}]) {
      const request = { account, calls: [transfer(1n)], feeToken: pathUsd, ...extra }
      const gas = await client.estimateGas({ ...request, prepare: false })
      // Signed by hand, since viem would add a margin for a sponsor.
      const serializedTransaction = await account.signTransaction({
        ...request,
        ...(row.payer === 'sponsor' && { feePayer: sim.accounts[1] }),
        type: 'tempo',
        chainId: 1337,
        gas,
        maxFeePerGas: 20_000_000_000n,
        nonce: await client.getTransactionCount({ address: root.address }),
      })
      const receipt = await client.sendRawTransactionSync({ serializedTransaction })

      expect(receipt.status).toBe('success')
      expect(receipt.feePayer === receipt.from).toBe(row.payer === 'sender')
      // viem asks for room for a 1,400-byte passkey signature, and a trial warms no fee slots.
      expect(gas - receipt.gasUsed).toBeLessThan(gas / 50n + 40_000n)
    }
  })

  test('succeeds in the block that opens a fork with higher prices', async () => {
    const { sim, client } = await start({
      hardfork: 'T0',
      forkTimes: { T1: 1_001 },
      timestamp: 1_000,
      clock: { stepMs: 1_000 },
    })
    const receipt = await client.sendTransactionSync(transfer(1n))

    expect(sim.hardfork).toBe('T1')
    // From T1 a new account and a new slot cost 250,000 each, and gas 20 gwei.
    expect(receipt.gasUsed).toBeGreaterThan(500_000n)
    expect(receipt).toMatchObject({ status: 'success', effectiveGasPrice: 20_000_000_000n })
  })
})

describe('eth_estimateGas', () => {
  test('gives 21,000 for an empty call from an account in use', async () => {
    const { rpc, send, from } = await start()
    await send({ to: stranger })

    expect(await rpc('eth_estimateGas', { from, to: stranger })).toBe('0x5208')
  })

  test('counts the size of a passkey signature', async () => {
    const { rpc, from } = await start()
    const gasUsed = async (keyData: string) => {
      const request = { from, calls: [{ to: stranger }], keyType: 'webAuthn', keyData }
      return Number((await rpc('eth_createAccessList', request)).gasUsed)
    }

    expect((await gasUsed('0x0578')) - (await gasUsed('0x0190'))).toBe(1_000 * 16)
  })

  test.each([
    [{ gas: '0x5208' }, -32000, 'gas required exceeds allowance (21000)'],
    [{ gas: '0x493e0' }, -32003, 'out of gas: gas required exceeds: 300000'],
    [{ from: stranger, gasPrice: '0x1' }, -32000, 'gas required exceeds allowance (0)'],
    [{ maxFeePerGas: '0x1' }, -32000, 'max fee per gas less than block base fee'],
    [{ chainId: '0x1' }, -32000, 'invalid chain ID'],
    [{ value: '0x1' }, -32603, 'Revm error: value transfer not allowed'],
  ])('refuses %j', async (fields, code, message) => {
    const { failure, from } = await start()

    expect(await failure('eth_estimateGas', { from, ...transfer(1n), ...fields })).toEqual({
      code,
      message,
    })
  })
})

describe('eth_fillTransaction', () => {
  test('fills the nonce after those pooled, the gas and the fees', async () => {
    const { rpc, from } = await start({ hardfork: 'T3', mining: 'manual' })
    const request = { from, calls: [transfer(1n)], nonceKey: '0x7' }
    await rpc('eth_sendTransaction', request)
    const { raw, tx } = await rpc('eth_fillTransaction', {
      ...request,
      maxPriorityFeePerGas: '0x5',
    })

    expect(raw).toMatch(/^0x76/)
    expect(tx).toMatchObject({
      type: '0x76',
      chainId: '0x539',
      nonce: '0x1',
      nonceKey: '0x7',
      gas: await rpc('eth_estimateGas', request),
      maxFeePerGas: `0x${(40_000_000_005).toString(16)}`,
      maxPriorityFeePerGas: '0x5',
    })
  })

  test.each([
    [{}, '0x2'],
    [{ gasPrice: '0x4a817c800' }, '0x0'],
    [{ type: '0x0' }, '0x0'],
    [{ gasPrice: '0x4a817c800', accessList: [] }, '0x1'],
    [{ feeToken: pathUsd }, '0x76'],
  ])('makes %j a transaction of type %s that is mined', async (fields, type) => {
    const { rpc, send, from } = await start()
    const request = { from, ...transfer(1n), ...fields }

    expect((await rpc('eth_fillTransaction', request)).tx.type).toBe(type)
    expect(await send(request)).toMatchObject({ type, status: '0x1' })
  })
})
