import { channelReserveAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { preservingCredits } from '../storage-credits/credits.js'
import { channelReserveInterface } from './abi.js'
import { close, closeGracePeriod, open, requestClose, settle, topUp, withdraw } from './channels.js'
import { storageCredits } from './credits.js'
import { channelIdOf, getChannelState } from './descriptor.js'
import { channelReserveLayout } from './layout.js'
import { domainSeparator, getVoucherDigest, voucherTypeHash } from './vouchers.js'

export const channelReserve = definePrecompile({
  name: 'TIP20ChannelReserve',
  address: channelReserveAddress,
  layout: channelReserveLayout,
  when: (rules) => rules.hasChannelReserve,
  implementations: [
    implement(channelReserveInterface, {
      CLOSE_GRACE_PERIOD: () => closeGracePeriod,
      VOUCHER_TYPEHASH: () => voucherTypeHash,
      open: preservingCredits(open),
      settle: preservingCredits(settle),
      topUp: preservingCredits(topUp),
      close: preservingCredits(close),
      requestClose: preservingCredits(requestClose),
      withdraw: preservingCredits(withdraw),
      getChannel: (context, descriptor) => ({
        descriptor,
        state: getChannelState(context, channelIdOf(context, descriptor)),
      }),
      getChannelState,
      getChannelStatesBatch: (context, ids) => ids.map((id) => getChannelState(context, id)),
      computeChannelId: (
        context,
        payer,
        payee,
        operator,
        token,
        salt,
        authorizedSigner,
        expiringNonceHash,
      ) =>
        channelIdOf(context, {
          payer,
          payee,
          operator,
          token,
          salt,
          authorizedSigner,
          expiringNonceHash,
        }),
      getVoucherDigest,
      domainSeparator,
      storageCredits: { when: (rules) => rules.hasStorageCredits, run: storageCredits },
    }),
  ],
})
