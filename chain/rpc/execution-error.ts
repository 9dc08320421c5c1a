import type { Abi } from 'abitype'
import type { HaltReason } from '../../evm/frame.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { selectorOf } from '../../precompiles/abi/interface.js'
import { keychainInterface } from '../../precompiles/account-keychain/abi.js'
import { addressRegistryInterface } from '../../precompiles/address-registry/abi.js'
import { channelReserveInterface } from '../../precompiles/channel-reserve/abi.js'
import { currentCommitteeInterface } from '../../precompiles/current-committee/abi.js'
import { AbiDescriber, type Description } from '../../precompiles/describe/abi-describer.js'
import { feeAmmInterface, feeManagerInterface } from '../../precompiles/fee-manager/abi.js'
import { nonceInterface } from '../../precompiles/nonce/abi.js'
import { guardInterface } from '../../precompiles/receive-policy-guard/abi.js'
import { PrecompileRegistry } from '../../precompiles/registry.js'
import { signatureVerifierInterface } from '../../precompiles/signature-verifier/abi.js'
import { stablecoinDexInterface } from '../../precompiles/stablecoin-dex/abi.js'
import { storageCreditsInterface } from '../../precompiles/storage-credits/abi.js'
import { rolesInterface, tip20Interface } from '../../precompiles/tip20/abi.js'
import { tip20FactoryInterface } from '../../precompiles/tip20-factory/abi.js'
import { tip403Interface } from '../../precompiles/tip403/abi.js'
import { validatorConfigInterface } from '../../precompiles/validator-config/abi.js'
import { validatorConfigV2Interface } from '../../precompiles/validator-config-v2/abi.js'
import { zoneFactoryInterface } from '../../precompiles/zone-factory/abi.js'
import { bytesToHex } from '../../protocol/bytes.js'
import { errorCodes, RpcError } from './errors.js'

/** In the node's order. Of two errors with one selector it reports the later, whoever raised it. */
const errorFamilies: readonly [label: string, contract: { readonly abi: Abi }][] = [
  ['Stablecoin DEX', stablecoinDexInterface],
  ['TIP20 token', tip20Interface],
  ['TIP20 factory', tip20FactoryInterface],
  ['TIP20 channel reserve', channelReserveInterface],
  ['Roles auth', rolesInterface],
  ['TIP20 registry', addressRegistryInterface],
  ['TIP403 registry', tip403Interface],
  ['TIP fee manager', feeManagerInterface],
  ['TIP fee AMM', feeAmmInterface],
  ['Tempo Transaction nonce', nonceInterface],
  ['Validator config', validatorConfigInterface],
  ['Validator config v2', validatorConfigV2Interface],
  ['Account keychain', keychainInterface],
  ['Signature verifier', signatureVerifierInterface],
  ['TIP1028 blocked transfers', guardInterface],
  ['TIP1060 storage credits', storageCreditsInterface],
  ['Current committee', currentCommitteeInterface],
  ['ZoneFactory', zoneFactoryInterface],
]

const panicTexts: Readonly<Record<string, string>> = {
  '00': 'generic/unspecified error',
  '01': 'assertion failed',
  '11': 'arithmetic underflow or overflow',
  '12': 'division or modulo by zero',
  '21': 'failed to convert value into enum type',
  '22': 'storage byte array incorrectly encoded',
  '31': 'called `.pop()` on an empty array',
  '32': 'array out-of-bounds access',
  '41': 'memory allocation error',
  '51': 'called an invalid internal function',
}

/** Where the node's name for a halt is not ours. */
const haltNames: { [Reason in HaltReason]?: string } = {
  InvalidOpcode: 'OpcodeNotFound',
  ReturnDataOutOfBounds: 'OutOfOffset',
  StaticStateChange: 'StateChangeDuringStaticCall',
  PrecompileFailure: 'PrecompileError',
  MissingSelector: 'PrecompileError',
  CodeTooLarge: 'CreateContractSizeLimit',
  InitCodeTooLarge: 'CreateInitCodeSizeLimit',
  CodeStartsWithEf: 'CreateContractStartingWithEF',
}

let decoding: { describer: AbiDescriber; labels: Map<string, string> } | undefined

/** The node's error for a run that reverted or halted. */
export function executionError(
  { haltReason, output }: Pick<TransactionOutcome, 'haltReason' | 'output'>,
  gasLimit: bigint,
): RpcError {
  if (haltReason) {
    const message =
      haltReason === 'OutOfGas'
        ? `out of gas: gas required exceeds: ${gasLimit}`
        : `EVM error: ${haltNames[haltReason] ?? haltReason}`
    return new RpcError(errorCodes.transactionRejected, message)
  }
  const reason = revertReason(output)
  const data = output.length > 0 ? bytesToHex(output) : undefined
  const message = reason === undefined ? 'execution reverted' : `execution reverted: ${reason}`
  return new RpcError(errorCodes.reverted, message, { data })
}

function revertReason(output: Uint8Array): string | undefined {
  decoding ??= {
    describer: new AbiDescriber(new PrecompileRegistry()),
    labels: new Map(
      errorFamilies.flatMap(([label, { abi }]) =>
        abi.filter((item) => item.type === 'error').map((item) => [selectorOf(item), label]),
      ),
    ),
  }
  const error = decoding.describer.revert(output)
  if (!error) return undefined
  const label = decoding.labels.get(bytesToHex(output, 0, 4))
  if (label) return `${label} error: ${debugText(error)}`
  const [argument] = Object.values(error.args)
  if (error.name === 'Error') return String(argument)
  if (error.name !== 'Panic' || typeof argument !== 'bigint') return undefined
  const code = argument.toString(16).padStart(2, '0')
  return `panic: ${panicTexts[code] ?? 'unknown code'} (0x${code})`
}

/** As Rust prints an enum's variant that holds a struct of the same name. */
function debugText({ name, args }: Description): string {
  const fields = Object.entries(args).map(([field, value]) => {
    const isText = typeof value === 'string' && !value.startsWith('0x')
    return `${field}: ${isText ? JSON.stringify(value) : value}`
  })
  return fields.length === 0 ? `${name}(${name})` : `${name}(${name} { ${fields.join(', ')} })`
}
