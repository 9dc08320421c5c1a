import { expect, test } from 'vitest'
import { zeroHash } from '../../../protocol/bytes.js'
import { describeShared } from '../../support/shared.js'
import { loadCases, replayCase } from './corpus.js'

const firstCase = (path: string) => Object.values(loadCases(`${path}.json.gz`))[0]
const validCase = () => firstCase('GeneralStateTests/stRefundTest/refund50_1')
const refusedCase = () => firstCase('InvalidBlocks/bcInvalidHeaderTest/wrongStateRoot')

const contract = '0x095e7baea6a6c7c4c2dfeb977efac326af552d87'
const stranger = `0x${'99'.repeat(20)}`

async function replayChanged(json: any, change: (json: any) => unknown) {
  change(json)
  return replayCase(json)
}

describeShared('the blockchain-test format', () => {
  test.each<[string, (json: any) => unknown, string]>([
    [
      'a changed balance',
      (json) => (json.postState[contract].balance = '1'),
      `postState ${contract} balance`,
    ],
    [
      'a changed nonce',
      (json) => (json.postState[contract].nonce = '9'),
      `postState ${contract} nonce`,
    ],
    [
      'changed code',
      (json) => (json.postState[contract].code = '0x00'),
      `postState ${contract} code`,
    ],
    [
      'an added slot',
      (json) => (json.postState[contract].storage = { '0x07': '0x01' }),
      `postState ${contract} slot 0x7`,
    ],
    [
      'an added account',
      (json) => (json.postState[stranger] = {}),
      `postState ${stranger} account`,
    ],
    ['an account left out', (json) => delete json.postState[contract], 'postState accounts'],
    ['a wrong postStateHash', (json) => (json.postStateHash = zeroHash), 'postStateHash'],
    ['a changed pre-state', (json) => (json.pre[contract].balance = '1'), 'genesis stateRoot'],
    ['a wrong genesis hash', (json) => (json.genesisBlockHeader.hash = zeroHash), 'genesis hash'],
    ['a wrong genesisRLP', (json) => (json.genesisRLP = '0xc0'), 'genesisRLP'],
    ['a wrong block hash', (json) => (json.blocks[0].blockHeader.hash = zeroHash), 'hash'],
    ['an unknown last block', (json) => (json.lastblockhash = zeroHash), 'lastblockhash'],
    [
      'a last block that has a child',
      (json) => (json.lastblockhash = json.genesisBlockHeader.hash),
      'lastblockhash',
    ],
    [
      'an exception on a valid block',
      (json) => (json.blocks[0].expectException = 'BlockException.INVALID_STATE_ROOT'),
      'import',
    ],
    ['a block that does not decode', (json) => (json.blocks[0].rlp = '0xc0'), 'import'],
    ['a block of an earlier fork', (json) => (json.network = 'Prague'), 'import'],
  ])('fails for %s', async (_, change, field) => {
    expect(await replayChanged(validCase(), change)).toMatchObject({ field })
  })

  test('fails for a slot that the post-state leaves out', async () => {
    const beaconRoots = '0x000f3df6d732807ef1319fb7b8bb8522d0beac02'
    const result = await replayChanged(
      validCase(),
      (json) => (json.postState[beaconRoots].storage = {}),
    )
    expect(result).toMatchObject({ field: `postState ${beaconRoots} storage root` })
  })

  test.each([
    ['BlockException.INVALID_GAS_USED', /^refused for StateRoot/],
    [
      'BlockException.RLP_STRUCTURES_ENCODING|TransactionException.NONCE_IS_MAX',
      /^refused for StateRoot/,
    ],
    ['BlockException.NO_SUCH_FAULT', /unknown exception name: BlockException.NO_SUCH_FAULT/],
    ['', /unknown exception name/],
    [undefined, /^refused for StateRoot/],
  ])('a wrong state root is not a refusal for %j', async (exception, actual) => {
    const result = await replayChanged(
      refusedCase(),
      (json) => (json.blocks[0].expectException = exception),
    )
    expect(result).toMatchObject({
      block: 1n,
      note: 'blocks[0]',
      actual: expect.stringMatching(actual),
    })
  })

  test('one invalid transaction is not taken for another', async () => {
    const result = await replayChanged(
      firstCase('InvalidBlocks/bcStateTests/TransactionNonceCheck'),
      (json) => {
        json.blocks[0].expectException = 'TransactionException.NONCE_MISMATCH_TOO_HIGH'
      },
    )
    expect(result).toMatchObject({ transaction: 0, actual: expect.stringContaining('NonceTooLow') })
  })

  test('any one of the alternatives will do', async () => {
    const result = await replayChanged(refusedCase(), (json) => {
      json.blocks[0].expectException =
        'BlockException.INVALID_GAS_USED|BlockException.INVALID_STATE_ROOT'
    })
    expect(result).toBe('passed')
  })

  test('the decoded copy of a block may hold anything', async () => {
    const result = await replayChanged(refusedCase(), (json) => {
      json.blocks[0].rlp_decoded.blockHeader.gasLimit = `0x:bigint 0x01${'00'.repeat(32)}`
    })
    expect(result).toBe('passed')
  })

  test("the chain id and the blob schedule come from the case's config", async () => {
    const blobCase = () =>
      firstCase('GeneralStateTests/Cancun/stEIP4844-blobtransactions/blobhashListBounds4')
    const blobSchedule = {
      Cancun: { target: '0x03', max: '0x03', baseFeeUpdateFraction: '0x32f0ed' },
    }
    expect(await replayCase({ ...blobCase(), config: { chainid: '0x02' } })).toMatchObject({
      actual: expect.stringContaining('InvalidChainId'),
    })
    expect(await replayCase({ ...blobCase(), config: { blobSchedule } })).toMatchObject({
      actual: expect.stringContaining('TooManyBlobs'),
    })
  })

  test.each(['Shanghai', 'ShanghaiToCancunAtTime15k', 'Amsterdam'])('skips %s', async (network) => {
    expect(await replayCase({ ...validCase(), network })).toBe('skipped')
  })

  test.each<[(json: any) => unknown, RegExp]>([
    [(json) => delete json.postState, /needs a postState or a postStateHash/],
    [(json) => delete json.lastblockhash, /lastblockhash.*missing/],
    [(json) => (json.blocks[0].rlp = '0xzz'), /blocks\[0\]\.rlp.*not hex/],
    [(json) => (json.blocks[0].expectExeption = 'x'), /is it "expectException"/],
  ])('names the fault in a malformed case (%#)', async (change, message) => {
    await expect(replayChanged(validCase(), change)).rejects.toThrow(message)
  })
})
