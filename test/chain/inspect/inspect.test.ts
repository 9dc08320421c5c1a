import { expect, test } from 'vitest'
import { inspect } from '../../../chain/inspect/inspect.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { readJsonFile } from '../../../scripts/cli/files.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { loadVector } from '../replay/vectors.js'

describeShared('inspecting a genesis', () => {
  test("mainnet's has its hash, four validators, two tokens and its group key", async () => {
    const { hash, v1, tokens, outcome } = await inspect(
      readJsonFile(sharedPath('genesis/presto.json')),
    )
    expect(hash).toBe('0x49d7ec7085e77bf5a403d0fcb4cfc42a4084a89dfff60477579c5e09c9e03c54')
    expect(v1!.validators.map(({ publicKey }) => publicKey)).toEqual(outcome!.players)
    expect(tokens.map(({ token }) => token!.name)).toEqual(['pathUSD', 'DONOTUSE'])
    expect(outcome).toMatchObject({ threshold: 3, groupKey: expect.stringMatching(/^0xa217bb85/) })
  })
})

test("a fixture's state is shown after its last block, or an earlier one", async () => {
  const fixture = new JsonReader(loadVector('validators/migration-mainnet.t3'), 'fixture')
  expect((await inspect(fixture)).v2).toMatchObject({ initialized: true, initializedAtHeight: 5 })
  expect((await inspect(fixture, 0n)).v2).toMatchObject({ initialized: false, validators: [] })
  await expect(inspect(fixture, 99n)).rejects.toThrow('has no block 99')
})

test('a block that a fixture leaves out is told from one past its end', async () => {
  const vector = loadVector('validators/migration-mainnet.t3')
  const fixture = new JsonReader(
    { ...vector, blocks: [{ ...vector.blocks[0], number: 7 }] },
    'file',
  )
  await expect(inspect(fixture, 3n)).rejects.toThrow('no block 3: it holds none between 0 and 7')
  await expect(inspect(fixture, 8n)).rejects.toThrow('no block 8: it holds blocks from 0 to 7')
})
