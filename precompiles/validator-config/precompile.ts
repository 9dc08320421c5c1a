import { validatorConfigAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { validatorConfigInterface } from './abi.js'
import { validatorConfigLayout } from './layout.js'
import {
  addValidator,
  changeOwner,
  changeValidatorStatus,
  changeValidatorStatusByIndex,
  getNextFullDkgCeremony,
  getValidators,
  owner,
  setNextFullDkgCeremony,
  updateValidator,
  validatorCount,
  validators,
  validatorsArray,
} from './validators.js'

export const validatorConfig = definePrecompile({
  name: 'ValidatorConfig',
  address: validatorConfigAddress,
  layout: validatorConfigLayout,
  implementations: [
    implement(validatorConfigInterface, {
      owner,
      getValidators,
      validators,
      validatorsArray,
      validatorCount,
      getNextFullDkgCeremony,
      addValidator,
      updateValidator,
      changeValidatorStatus,
      changeValidatorStatusByIndex: {
        when: (rules) => rules.hasValidatorStatusByIndex,
        run: changeValidatorStatusByIndex,
      },
      changeOwner,
      setNextFullDkgCeremony,
    }),
  ],
})
