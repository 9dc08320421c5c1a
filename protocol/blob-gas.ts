import type { Header } from './header.js'

export const gasPerBlob = 131_072n

export interface BlobParameters {
  readonly targetBlobs: bigint
  readonly maxBlobs: bigint
  readonly maxBlobsPerTransaction: bigint
  readonly updateFraction: bigint
  /** A blob is not to cost less than this much execution gas (EIP-7918). Zero before Osaka. */
  readonly reserveGasPerBlob: bigint
}

export const cancunBlobParameters: BlobParameters = {
  targetBlobs: 3n,
  maxBlobs: 6n,
  maxBlobsPerTransaction: 6n,
  updateFraction: 3_338_477n,
  reserveGasPerBlob: 0n,
}

export const pragueBlobParameters: BlobParameters = {
  targetBlobs: 6n,
  maxBlobs: 9n,
  maxBlobsPerTransaction: 9n,
  updateFraction: 5_007_716n,
  reserveGasPerBlob: 0n,
}

export const osakaBlobParameters: BlobParameters = {
  ...pragueBlobParameters,
  maxBlobsPerTransaction: 6n,
  reserveGasPerBlob: 8_192n,
}

/** No fee cap reaches this, and the series for an absurd excess would run for hours. */
const unpayableFee = 2n ** 256n

/** The price of blob gas: e to the power of excess / fraction, by EIP-4844's integer series. */
export function blobBaseFee(excessBlobGas: bigint, { updateFraction }: BlobParameters): bigint {
  let sum = 0n
  for (let index = 1n, term = updateFraction; term > 0n; index++) {
    sum += term
    if (sum >= unpayableFee * updateFraction) return unpayableFee - 1n
    term = (term * excessBlobGas) / (updateFraction * index)
  }
  return sum / updateFraction
}

/** The excess of the block after `parent`, under that later block's parameters. */
export function nextExcessBlobGas(
  parent: Pick<Header, 'excessBlobGas' | 'blobGasUsed' | 'baseFeePerGas'>,
  parameters: BlobParameters,
): bigint {
  const { excessBlobGas = 0n, blobGasUsed = 0n, baseFeePerGas = 0n } = parent
  const { targetBlobs, maxBlobs, reserveGasPerBlob } = parameters
  const targetGas = targetBlobs * gasPerBlob
  if (excessBlobGas + blobGasUsed < targetGas) return 0n

  const isBelowReserve =
    reserveGasPerBlob * baseFeePerGas > gasPerBlob * blobBaseFee(excessBlobGas, parameters)
  if (isBelowReserve) return excessBlobGas + (blobGasUsed * (maxBlobs - targetBlobs)) / maxBlobs
  return excessBlobGas + blobGasUsed - targetGas
}
