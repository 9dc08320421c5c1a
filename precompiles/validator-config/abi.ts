import { defineInterface } from '../abi/interface.js'

export const validatorConfigInterface = defineInterface([
  'struct Validator { bytes32 publicKey; bool active; uint64 index; address validatorAddress; string inboundAddress; string outboundAddress; }',

  'function owner() view returns (address)',
  'function getValidators() view returns (Validator[] validators)',
  'function validators(address validator) view returns (Validator)',
  'function validatorsArray(uint256 index) view returns (address)',
  'function validatorCount() view returns (uint64)',
  'function getNextFullDkgCeremony() view returns (uint64)',

  'function addValidator(address newValidatorAddress, bytes32 publicKey, bool active, string inboundAddress, string outboundAddress)',
  'function updateValidator(address newValidatorAddress, bytes32 publicKey, string inboundAddress, string outboundAddress)',
  'function changeValidatorStatus(address validator, bool active)',
  'function changeValidatorStatusByIndex(uint64 index, bool active)',
  'function changeOwner(address newOwner)',
  'function setNextFullDkgCeremony(uint64 epoch)',

  'error Unauthorized()',
  'error ValidatorAlreadyExists()',
  'error ValidatorNotFound()',
  'error InvalidPublicKey()',
  'error NotHostPort(string field, string input, string backtrace)',
  'error NotIpPort(string field, string input, string backtrace)',
])

/** The `backtrace` of a refused socket address. It is revert data, so it cannot be reworded. */
export const notSocketAddressText = 'input was not of the form `<ip>:<port>`'
/** The same before T2: the debug form of the node's parse error. */
export const notSocketAddressDebugText = 'Parse(AddrParseError(Socket))'
