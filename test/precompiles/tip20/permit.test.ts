import { parseSignature } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { bigIntToHex } from '../../../protocol/bytes.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import { bob, carol } from '../../support/precompile-host.js'
import { TokenHost, token } from './token-host.js'

const owner = privateKeyToAccount(`0x${'01'.repeat(32)}`)
const deadline = 1_700_000_000n

async function signedPermit() {
  const signature = await owner.signTypedData({
    domain: { name: 'pathUSD', version: '1', chainId: 1337, verifyingContract: token },
    types: {
      Permit: [
        { name: 'owner', type: 'address' },
        { name: 'spender', type: 'address' },
        { name: 'value', type: 'uint256' },
        { name: 'nonce', type: 'uint256' },
        { name: 'deadline', type: 'uint256' },
      ],
    },
    primaryType: 'Permit',
    message: { owner: owner.address, spender: bob, value: 9n, nonce: 0n, deadline },
  })
  const { yParity, r, s } = parseSignature(signature)
  return { v: 27 + yParity, r, s }
}

function submit(host: TokenHost, { v, r, s }: { v: number; r: string; s: string }) {
  return host.send(carol, 'permit', owner.address, bob, 9n, deadline, v, r, s)
}

describe('permit', () => {
  test("is unknown at T1C, and at T2 takes viem's signature once", async () => {
    const host = new TokenHost('T1C')
    const signature = await signedPermit()
    expect(submit(host, signature).error).toBe('UnknownFunctionSelector')

    host.hardfork = 'T2'
    expect(submit(host, signature).status).toBe('success')
    expect(host.view('allowance', owner.address, bob)).toBe(9n)
    expect(submit(host, signature).error).toBe('InvalidSignature')
  })

  test('refuses the high-s twin of a signature, a bare parity and a late submission', async () => {
    const host = new TokenHost('T13')
    const { v, r, s } = await signedPermit()
    const twin = { v: 55 - v, r, s: bigIntToHex(secp256k1Order - BigInt(s), 32) }

    expect(submit(host, twin).error).toBe('InvalidSignature')
    expect(submit(host, { v: v - 27, r, s }).error).toBe('InvalidSignature')
    host.block = { ...host.block, timestamp: deadline + 1n }
    expect(submit(host, { v, r, s }).error).toBe('PermitExpired')
  })
})
