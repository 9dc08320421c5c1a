import { defineInterface } from '../abi/interface.js'

export const currentCommitteeInterface = defineInterface([
  'function getCommitteeMembers() view returns (uint64 epoch, bytes32[] publicKeys)',
  'function setCommitteeMembers(uint64 epoch, bytes32[] publicKeys)',
  'error Unauthorized()',
])
