import { expect, test } from 'vitest'
import { readValidatorList } from '../../../chain/rehearsal/migration/validator-list.js'
import { rehearseMigration } from '../../../chain/rehearsal/rehearsals.js'

const [key, address] = [`0x${'ab'.repeat(32)}`, `0x${'cd'.repeat(20)}`]
const header = 'publicKey,address,inboundAddress,outboundAddress,active'
const row = `${key},${address},1.2.3.4:5,1.2.3.4:5,false`
const clean = `${header}\n${row}\n`
const entry = { publicKey: key, address, ingress: '1.2.3.4:5', egress: '1.2.3.4:5', active: false }

test.each<[string, unknown]>([
  ['clean', clean],
  ['a byte-order mark and CRLF', Buffer.from(`\ufeff${clean.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${clean.replaceAll(',', '\t')}`, 'utf16le')],
  ['semicolons under a title', `Validators, March;;\n\n${clean.replaceAll(',', ';')};;;;\n`],
  ['upper case without 0x', clean.replaceAll('0x', '').toUpperCase()],
  ['quotes and spaces', `${header}\n"${row.replaceAll(',', '", "')}"`],
  [
    "V2's names",
    `Public Key,Address,Ingress,Egress,Status\n${key},${address},1.2.3.4:5,1.2.3.4,inactive`,
  ],
  ['JSON', JSON.stringify({ validators: [entry] })],
])('a list reads the same with %s', (_, input) => {
  expect(readValidatorList(input, 'list')).toEqual({ validators: [entry], ignored: [] })
})

test('indices decide the order, and a foreign column is named', () => {
  const other = `0x${'ef'.repeat(20)}`
  const list = [
    { ...entry, index: 1, city: 'Oslo' },
    { ...entry, address: other, index: 0 },
  ]
  const { validators, ignored } = readValidatorList(list, 'list')
  expect(validators.map((each) => each.address)).toEqual([other, address])
  expect(ignored).toEqual(['city'])
})

test.each([
  [clean.replace('active', 'actvie'), 'line 2: actvie: unknown field; is it "active"?'],
  [clean.replace('false', ''), 'line 2: active: expected true or false'],
  [clean.replace(key, '0xab'), 'line 2: publicKey: must have 64 hex digits'],
  [`${clean}${row}`, 'line 3: address 0xcdcd'],
  [`${clean}"open`, 'line 3: a quotation mark is not closed'],
  [`${header}\n${row},more`, '"more" is in a column that has no name'],
  [header, 'lists no validator'],
  [row, 'neither JSON nor CSV with a header'],
])('a bad list is refused: %#', (input, message) => {
  expect(() => readValidatorList(input, 'list')).toThrow(message)
})

test.each([
  [[{ action: 'add', epohc: 1 }], 'is it "epoch"?'],
  [[{ action: 'add', when: 1 }], '[0].when: unknown field'],
  [{ step: [] }, 'is it "steps"?'],
  [[{ action: 'remove' }], 'expected one of add'],
  [[{ action: 'deactivate' }], 'validator: required field is missing'],
  [[{ action: 'add', epoch: 1, block: 30 }], 'has both block and epoch'],
  [[{ action: 'add', publicKey: key }], 'publicKey with its signature'],
  [[{ action: 'add', epoch: 1e9 }], 'more than 200 epochs'],
])('a bad plan is refused: %j', async (plan, message) => {
  await expect(rehearseMigration({ plan })).rejects.toThrow(message)
})
