import {
  addressRegistryAddress,
  decodeVirtualAddress,
  isVirtualAddress,
} from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { addressRegistryInterface } from './abi.js'
import { isImplicitlyApproved } from './implicit-approvals.js'
import { addressRegistryLayout } from './layout.js'
import {
  getMaster,
  registerVirtualMaster,
  resolveRecipient,
  resolveVirtualAddress,
} from './virtual-addresses.js'

export const addressRegistry = definePrecompile({
  name: 'AddressRegistry',
  address: addressRegistryAddress,
  layout: addressRegistryLayout,
  when: (rules) => rules.hasVirtualAddresses,
  implementations: [
    implement(addressRegistryInterface, {
      registerVirtualMaster,
      getMaster,
      resolveRecipient,
      resolveVirtualAddress,
      isVirtualAddress: (_context, address) => isVirtualAddress(address),
      decodeVirtualAddress(_context, address) {
        const parts = decodeVirtualAddress(address)
        if (!parts) return [false, '0x00000000', '0x000000000000']
        return [true, parts.masterId, parts.userTag]
      },
      isImplicitlyApproved: {
        when: (rules) => rules.hasImplicitApprovals,
        run: (context, spender) => isImplicitlyApproved(context.rules, spender),
      },
    }),
  ],
})
