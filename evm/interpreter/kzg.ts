import { bls12_381 } from '@noble/curves/bls12-381.js'

const { G1, G2, fields, pairingBatch } = bls12_381

/** The secret of Ethereum's KZG ceremony times the generator of G2: all that verifying needs. */
const secretInG2 =
  'b5bfd7dd8cdeb128843bc287230af38926187075cbfbefa81009a2ce615ac53d2914e5870cb452d2afaaab24f3499f72' +
  '185cbfee53492714734429b7b38608e23926c911cceceac9a36851477ba4c60b087041de621000edc98edada20c1def2'

/** Whether the committed polynomial has the value `y` at `z` (EIP-4844). Throws on a bad point. */
export function verifyKzgProof(commitment: string, z: string, y: string, proof: string): boolean {
  const [point, value] = [BigInt(z), BigInt(y)]
  if (!fields.Fr.isValid(point) || !fields.Fr.isValid(value)) return false
  const pairs = [
    {
      g1: G1.Point.fromHex(commitment.slice(2)).subtract(G1.Point.BASE.multiplyUnsafe(value)),
      g2: G2.Point.BASE.negate(),
    },
    {
      g1: G1.Point.fromHex(proof.slice(2)),
      g2: G2.Point.fromHex(secretInG2).subtract(G2.Point.BASE.multiplyUnsafe(point)),
    },
  ]
  // A pairing with the point at infinity is one, and the library refuses to compute it.
  const product = pairingBatch(pairs.filter(({ g1, g2 }) => !g1.is0() && !g2.is0()))
  return fields.Fp12.eql(product, fields.Fp12.ONE)
}
