import { expect } from 'vitest'
import { loadVector } from './vectors.js'

export const pathUsd = '0x20c0000000000000000000000000000000000000'
const sender = '0x976ea74026e726554db657fa54763abd0c3a0aa9'
const configV2 = '0xcccccccc00000000000000000000000000000001'
const balanceSlot = '0xe5edfbb1a168440ed929bb6e6e846a69c257cb12652e468fc03b05a005956076'
const firstSlot = `0x${'0'.repeat(64)}`

export function flip(hex: string): string {
  return hex.slice(0, -1) + (Number.parseInt(hex.slice(-1), 16) ^ 1).toString(16)
}

/** The first two blocks of a migration, after `change` has had its way with them. */
export function changedVector(change: (json: any) => unknown = () => {}): any {
  const json = loadVector('validators/migration-mainnet.t3')
  json.blocks.length = 2
  change(json)
  return json
}

/** Sets, or with undefined removes, the value at a dotted path. */
export function edit(path: string, value: unknown): (json: any) => void {
  return (json) => {
    const steps = path.split('.')
    const owner = steps.slice(0, -1).reduce((object, step) => object[step], json)
    const key = steps.at(-1)!
    owner[key] = typeof value === 'function' ? value(owner[key]) : value
    if (value === undefined) delete owner[key]
  }
}

const inTransaction = (path: string, value: unknown, difference: object) => ({
  name: `transaction ${path}`,
  change: edit(`blocks.0.transactions.1.expect.${path}`, value),
  difference: { transaction: 1, note: 'migrate index 3', ...difference },
})
const inBlock = (name: string, path: string, value: unknown, difference: object = {}) => ({
  name,
  change: edit(`blocks.0.expect.${path}`, value),
  difference: { field: path, ...difference },
})
const migrated = expect.stringMatching(/^ValidatorMigrated\(index: 0, validatorAddress: 0x/)

/** One changed expectation of every kind, and the difference that it must give. */
export const changes: { name: string; change: (json: any) => void; difference: any }[] = [
  {
    name: 'genesis state root',
    change: edit('expect.stateRoot', flip),
    difference: { field: 'stateRoot', label: 'the genesis' },
  },
  { name: 'genesis hash', change: edit('expect.hash', firstSlot), difference: { field: 'hash' } },
  inTransaction('hash', flip, { field: 'hash' }),
  inTransaction('from', flip, { field: 'from' }),
  inTransaction('status', '0x0', { field: 'status', actualDecoded: 'success' }),
  inTransaction('gasUsed', flip, { field: 'gasUsed' }),
  inTransaction('output', '0x00', { field: 'output', expected: '0x00', actual: '0x' }),
  inTransaction('rejected', 'no', { field: 'rejected', actual: 'included: success' }),
  inTransaction('logs', [], { field: 'logs[0]', expected: 'no log', actualDecoded: migrated }),
  inTransaction('logs.2', { address: sender, topics: [], data: '0x' }, { field: 'logs[2]' }),
  inTransaction('logs.0.address', flip, { field: 'logs[0].address' }),
  inTransaction('logs.0.topics.1', flip, { field: 'logs[0].topics', actualDecoded: migrated }),
  inTransaction('logs.1.data', flip, { field: 'logs[1].data' }),
  inBlock('block gas', 'gasUsed', flip, { actual: '0x376b3a' }),
  inBlock('transactions root', 'transactionsRoot', flip),
  inBlock('receipts root', 'receiptsRoot', flip),
  inBlock('state root', 'stateRoot', flip),
  inBlock('nonce', `stateDiff.${sender}.nonce`, '0x2', { expected: '0x2', actual: '0x1' }),
  inBlock('nonce, left out', `stateDiff.${sender}.nonce`, undefined, { expected: 'unchanged' }),
  inBlock('balance', `stateDiff.${sender}.balance`, '0x1', { actual: 'unchanged' }),
  inBlock('code', `stateDiff.${sender}.code`, '0x00', { actual: 'unchanged' }),
  inBlock('removal', `stateDiff.${sender}`, null, { expected: 'removed' }),
  inBlock('account, left out', `stateDiff.${sender}`, undefined, {
    field: `stateDiff.${sender}.nonce`,
  }),
  inBlock('slot', `stateDiff.${pathUsd}.storage.${balanceSlot}`, '0x7', {
    label: `TIP20 balances[${sender}]`,
    expectedDecoded: `balances[${sender}] = 7`,
  }),
  inBlock('packed slot, left out', `stateDiff.${configV2}.storage.${firstSlot}`, undefined, {
    expected: 'unchanged',
    actualDecoded: expect.stringContaining('owner = 0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266, '),
  }),
]
