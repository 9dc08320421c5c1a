import { hashTypedData } from 'viem'
import { setChannelOpenContext } from '../../../precompiles/channel-reserve/channels.js'
import type { ChannelDescriptor } from '../../../precompiles/channel-reserve/descriptor.js'
import { channelReserve } from '../../../precompiles/channel-reserve/precompile.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { channelReserveAddress } from '../../../protocol/addresses.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  type Hex,
  zeroAddress,
  zeroHash,
} from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { encodeSignature } from '../../../protocol/signature/codec.js'
import { privateKeyToAddress, signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import { bob } from '../../support/precompile-host.js'
import {
  pathUsd,
  StablecoinHost,
  startingBalance,
  withTokenErrors,
} from '../fee-manager/stablecoin-host.js'

export const reserve = withTokenErrors(channelReserve)

const payerKey = bigIntToHex(0x11, 32)
export const payer = privateKeyToAddress(payerKey)
export const payee = bob

export interface TestChannel {
  readonly id: Hex
  readonly descriptor: ChannelDescriptor
}

/** Signs what viem makes of the voucher, so that our digest is held against another's. */
export function voucher({ id }: TestChannel, cumulativeAmount: bigint, key = payerKey): Hex {
  const digest = hashTypedData({
    domain: {
      name: 'TIP20 Channel Reserve',
      version: '1',
      chainId: 1337,
      verifyingContract: channelReserveAddress,
    },
    types: {
      Voucher: [
        { name: 'channelId', type: 'bytes32' },
        { name: 'cumulativeAmount', type: 'uint96' },
      ],
    },
    primaryType: 'Voucher',
    message: { channelId: id, cumulativeAmount },
  })
  return bytesToHex(encodeSignature(signSecp256k1(digest, key)))
}

/** Opens channels of pathUSD from `payer` to `payee`. */
export class ChannelHost extends StablecoinHost {
  #transactions = 0

  constructor(hardfork: Hardfork) {
    super(hardfork)
    this.run((context) => {
      const { balances, totalSupply } = tokenStorage(context, pathUsd)
      balances.at(payer).write(startingBalance)
      totalSupply.write(totalSupply.read() + startingBalance)
    })
  }

  open(deposit: bigint, terms: Partial<ChannelDescriptor> = {}) {
    const descriptor: ChannelDescriptor = {
      payer,
      payee,
      operator: zeroAddress,
      token: pathUsd,
      salt: zeroHash,
      authorizedSigner: zeroAddress,
      expiringNonceHash: bigIntToHex(++this.#transactions, 32),
      ...terms,
    }
    const { operator, token, salt, authorizedSigner, expiringNonceHash } = descriptor
    const args = [descriptor.payee, operator, token, deposit, salt, authorizedSigner]
    const outcome = this.call(reserve, 'open', args, {
      sender: descriptor.payer,
      prepare: (context) => setChannelOpenContext(context, expiringNonceHash),
    })
    return { ...outcome, id: outcome.result as Hex, descriptor }
  }

  send(sender: Address, name: string, channel: TestChannel, ...args: unknown[]) {
    return this.call(reserve, name, [channel.descriptor, ...args], { sender })
  }

  settle(channel: TestChannel, amount: bigint) {
    return this.send(payee, 'settle', channel, amount, voucher(channel, amount))
  }

  close(channel: TestChannel, amount: bigint) {
    return this.send(payee, 'close', channel, amount, amount, voucher(channel, amount))
  }

  stateOf({ id }: TestChannel) {
    return this.call(reserve, 'getChannelState', [id]).result
  }

  wait(seconds: bigint): void {
    this.block = { ...this.block, timestamp: this.block.timestamp + seconds }
  }
}
