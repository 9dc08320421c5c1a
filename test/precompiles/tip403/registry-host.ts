import { tip403Layout } from '../../../precompiles/tip403/layout.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { tip403RegistryAddress } from '../../../protocol/addresses.js'
import type { Address } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'

export const whitelist = 0
export const blacklist = 1

/** The registry alone. Alice sends every call and administers every list. */
export class RegistryHost extends PrecompileHost {
  constructor(hardfork: Hardfork) {
    super(hardfork, [tip403RegistryAddress])
  }

  send(functionName: string, ...args: unknown[]) {
    return this.call(tip403Registry, functionName, args)
  }

  /** The result of a call, or the name of its error. */
  answer(functionName: string, ...args: unknown[]) {
    const { result, error } = this.send(functionName, ...args)
    return error ?? result
  }

  list(policyType: number, ...members: Address[]): bigint {
    return this.answer('createPolicyWithAccounts', alice, policyType, members)
  }

  /** The fields that the last call loaded, each slot under the name of its first. */
  loads(): (string | undefined)[] {
    return this.steps
      .filter((step) => step.kind === 'load')
      .map(({ slot }: any) => this.preimages.fieldsAt(tip403Layout.root, slot)[0]?.path)
  }
}
