import { createBlockHeader } from '@ethereumjs/block'
import { Common, Mainnet } from '@ethereumjs/common'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { nextBaseFee } from '../../protocol/base-fee.js'
import {
  blobBaseFee,
  cancunBlobParameters,
  gasPerBlob,
  nextExcessBlobGas,
  osakaBlobParameters,
  pragueBlobParameters,
} from '../../protocol/blob-gas.js'
import { maxUint64, maxUint256 } from '../../protocol/bytes.js'
import { seeded, uint } from './arbitraries.js'

describe("the next block's fees", () => {
  test.each([
    { hardfork: 'cancun', parameters: cancunBlobParameters },
    { hardfork: 'prague', parameters: pragueBlobParameters },
    { hardfork: 'osaka', parameters: osakaBlobParameters },
  ])('agree with ethereumjs at $hardfork', ({ hardfork, parameters }) => {
    const common = new Common({ chain: Mainnet, hardfork })
    const parents = fc.record({
      number: fc.constant(30_000_000n),
      gasLimit: fc.constant(30_000_001n),
      gasUsed: fc.oneof(fc.bigInt(0n, 30_000_000n), fc.bigInt(14_999_999n, 15_000_001n)),
      baseFeePerGas: uint(40),
      excessBlobGas: uint(27),
      blobGasUsed: fc.bigInt(0n, parameters.maxBlobs).map((blobs) => blobs * gasPerBlob),
    })
    fc.assert(
      fc.property(parents, (parent) => {
        const theirs = createBlockHeader(parent, { common, skipConsensusFormatValidation: true })

        expect(nextBaseFee(parent)).toBe(theirs.calcNextBaseFee())
        expect(blobBaseFee(parent.excessBlobGas, parameters)).toBe(theirs.getBlobGasPrice())
        expect(nextExcessBlobGas(parent, parameters)).toBe(
          theirs.calcNextExcessBlobGas(theirs.common),
        )
      }),
      seeded(80),
    )
  })

  test("one gas over Tempo's target raises its lowest base fee by 7", () => {
    const parent = { baseFeePerGas: 600_000_000n, gasUsed: 10_000_001n, gasLimit: 500_000_000n }

    expect(nextBaseFee(parent, 10_000_000n)).toBe(600_000_007n)
  })

  test('an absurd excess of blob gas gives an unpayable fee', () => {
    expect(blobBaseFee(maxUint64, cancunBlobParameters)).toBe(maxUint256)
  })
})
