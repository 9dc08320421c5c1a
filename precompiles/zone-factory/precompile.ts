import { zoneFactoryAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { zoneFactoryInterface } from './abi.js'
import { zoneFactoryLayout } from './layout.js'
import { createZone, isZonePortal, nextZoneId, owner, transferOwnership, zones } from './zones.js'

export const zoneFactory = definePrecompile({
  name: 'ZoneFactory',
  address: zoneFactoryAddress,
  layout: zoneFactoryLayout,
  when: (rules) => rules.hasZoneFactory,
  implementations: [
    implement(zoneFactoryInterface, {
      owner,
      nextZoneId,
      zones,
      isZonePortal,
      transferOwnership,
      createZone,
    }),
  ],
})
