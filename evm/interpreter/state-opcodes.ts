import { accountForCredits } from '../../precompiles/storage-credits/accounting.js'
import { bigIntToHex, emptyBytes, type Hex } from '../../protocol/bytes.js'
import {
  coldAccountSurcharge,
  coldSlotSurcharge,
  storeGas,
  storeRefund,
  storeSentryGas,
  warmAccessGas,
} from '../../protocol/gas-prices.js'
import { isEmptyAccount } from '../../state/reader.js'
import { transfer } from '../machine.js'
import { copyToMemory, popCopy } from './memory-opcodes.js'
import {
  type Frame,
  halt,
  type Opcode,
  opcode,
  payForAccount,
  popAddress,
  popMemoryRange,
  type RunState,
  readMemory,
  requireMutable,
} from './run-state.js'

function accountQuery(
  code: number,
  name: string,
  read: (journal: Frame['machine']['journal'], address: Hex) => bigint,
): Opcode {
  return opcode(code, name, 0, (state, { machine }) => {
    const address = popAddress(state)
    payForAccount(state, machine, address)
    state.stack.push(read(machine.journal, address))
  })
}

function copyExternalCode(state: RunState, { machine }: Frame): void {
  const address = popAddress(state)
  const copy = popCopy(state)
  payForAccount(state, machine, address)
  copyToMemory(state, copy, machine.journal.code(address))
}

/** The stock opcode reports a read past the end as running out of gas. */
function copyReturnData(state: RunState, frame: Frame): void {
  const copy = popCopy(state)
  if (copy.from + BigInt(copy.size) > state.returnBytes.length) halt(frame, 'ReturnDataOutOfBounds')
  copyToMemory(state, copy, state.returnBytes)
}

function load(state: RunState, { machine, message: { address } }: Frame): void {
  const key = state.stack.pop()
  const slot = machine.journal.slot(address, key)
  const gas = machine.journal.warmSlot(slot) ? warmAccessGas + coldSlotSurcharge : warmAccessGas
  state.interpreter.useGas(gas)
  machine.tracer?.observer?.step({ kind: 'load', address, slot: key, value: slot.value, gas }, true)
  state.stack.push(slot.value)
}

function store(state: RunState, frame: Frame): void {
  requireMutable(frame)
  const { journal, rules, tracer } = frame.machine
  const { address } = frame.message
  const [key, value] = state.stack.popN(2) as [bigint, bigint]
  if (state.gasLeft <= storeSentryGas) halt(frame, 'OutOfGas')

  const slot = journal.slot(address, key)
  const transition = { original: slot.original, present: slot.value, next: value }
  const gas = warmAccessGas + storeGas(rules.prices, transition, journal.warmSlot(slot))
  state.interpreter.useGas(gas)
  journal.setSlot(address, slot, value)
  const observer = tracer?.observer
  observer?.step(
    { kind: 'store', address, slot: key, before: transition.present, value, gas },
    true,
  )
  if (rules.hasStorageCredits) {
    const payer = { spend: (amount: bigint): void => state.interpreter.useGas(amount) }
    accountForCredits({ journal, observer }, payer, address, transition, true)
  }
  journal.addRefund(storeRefund(rules.prices, transition))
}

function log(topicCount: number): Opcode {
  const baseGas = 375 * (topicCount + 1)
  return opcode(0xa0 + topicCount, `LOG${topicCount}`, baseGas, (state, frame) => {
    requireMutable(frame)
    const range = popMemoryRange(state)
    state.interpreter.useGas(8n * BigInt(range.size))
    const topics = state.stack.popN(topicCount).map((topic) => bigIntToHex(topic, 32))
    const { address } = frame.message
    frame.machine.journal.log({ address, topics, data: readMemory(state, range) })
    const observer = frame.machine.tracer?.observer
    observer?.step({ kind: 'log', address, gas: BigInt(baseGas + 8 * range.size) }, true)
  })
}

function selfDestruct(state: RunState, frame: Frame): void {
  requireMutable(frame)
  const { journal, rules, tracer } = frame.machine
  const { address } = frame.message
  const beneficiary = popAddress(state)
  const { balance } = journal.account(address)
  if (journal.warm(beneficiary)) state.interpreter.useGas(warmAccessGas + coldAccountSurcharge)
  if (balance > 0n && isEmptyAccount(journal.account(beneficiary))) {
    state.interpreter.useGas(rules.prices.newAccount)
  }
  transfer(journal, address, beneficiary, balance)
  // What a destroyed account left to itself is burnt.
  if (journal.destroyIfCreated(address)) journal.setBalance(address, 0n)
  tracer?.selfDestruct?.(address, beneficiary, balance)
  state.interpreter.finish(emptyBytes)
}

/** The opcodes that reach accounts, storage and logs, on our journal. */
export const stateOpcodes: readonly Opcode[] = [
  accountQuery(0x31, 'BALANCE', (journal, address) => journal.account(address).balance),
  accountQuery(0x3b, 'EXTCODESIZE', (journal, address) => BigInt(journal.code(address).length)),
  opcode(0x3c, 'EXTCODECOPY', 0, copyExternalCode),
  opcode(0x3e, 'RETURNDATACOPY', 3, copyReturnData),
  accountQuery(0x3f, 'EXTCODEHASH', (journal, address) => {
    const account = journal.account(address)
    return isEmptyAccount(account) ? 0n : BigInt(account.codeHash)
  }),
  opcode(0x47, 'SELFBALANCE', 5, (state, { machine, message }) =>
    state.stack.push(machine.journal.account(message.address).balance),
  ),
  opcode(0x54, 'SLOAD', 0, load),
  opcode(0x55, 'SSTORE', 0, store),
  opcode(0x5c, 'TLOAD', 100, (state, { machine, message }) =>
    state.stack.push(machine.journal.transient(message.address, state.stack.pop())),
  ),
  opcode(0x5d, 'TSTORE', 100, (state, frame) => {
    requireMutable(frame)
    frame.machine.journal.setTransient(frame.message.address, state.stack.pop(), state.stack.pop())
  }),
  ...[0, 1, 2, 3, 4].map(log),
  opcode(0xff, 'SELFDESTRUCT', 5000, selfDestruct),
]
