import { currentCommitteeAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { currentCommitteeInterface } from './abi.js'
import { getCommitteeMembers, setCommitteeMembers } from './committee.js'
import { currentCommitteeLayout } from './layout.js'

export const currentCommittee = definePrecompile({
  name: 'CurrentCommittee',
  address: currentCommitteeAddress,
  layout: currentCommitteeLayout,
  when: (rules) => rules.hasCurrentCommittee,
  implementations: [
    implement(currentCommitteeInterface, { getCommitteeMembers, setCommitteeMembers }),
  ],
})
