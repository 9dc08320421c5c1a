import fc from 'fast-check'
import {
  defaultDepositContract,
  requestContracts,
  systemContracts,
} from '../../../evm/block/system-calls.js'
import type { Allocation } from '../../../protocol/allocation.js'
import {
  type Address,
  bigIntToBytes,
  bigIntToHex,
  concatBytes,
  emptyBytes,
  hexToBytes,
  zeroAddress,
  zeroHash,
} from '../../../protocol/bytes.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'
import { privateKeyToAddress, signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import { authorizationSigningHash } from '../../../protocol/transaction/authorization.js'
import { op, push } from '../bytecode.js'
import type { PlannedBlock } from './peer-chain.js'

const users = [1, 2, 3, 4, 5].map((index) => {
  const key = bigIntToHex(index, 32)
  return { key, address: privateKeyToAddress(key) }
})
/** The last user has no account, until something makes one. */
const senders = users.slice(0, -1)
const contracts = [1, 2, 3, 4, 5].map((index) => bigIntToHex(0xc000 + index, 20))
const builtIns = [1, 2, 4, 5, 0x0b, 0x11, 0x12, 0x100].map((index) => bigIntToHex(index, 20))

const user = fc.constantFrom(...users.map(({ address }) => address))
const contract = fc.constantFrom(...contracts)
const address = fc.oneof(user, contract, fc.constantFrom(...builtIns, ...requestContracts))
const small = fc.integer({ min: 0, max: 3 })
const word = fc.bigInt({ min: 0n, max: 2n ** 256n - 1n })
const gas = fc.constantFrom(0, 3_000, 30_000, 100_000)

const initCodes = [op('RETURN', 0, 3), op('SELFDESTRUCT', contracts[0]!), op('REVERT', 0, 1)]

/** Code that leaves one word on the stack. */
const expression = fc.oneof(
  small.map(push),
  fc.constantFrom(op('GAS'), op('GASPRICE'), op('BLOBBASEFEE'), op('RETURNDATASIZE'), op('MSIZE')),
  fc
    .tuple(fc.constantFrom('SLOAD', 'TLOAD', 'MLOAD', 'BLOBHASH', 'BLOCKHASH'), small)
    .map(([name, index]) => op(name, index)),
  fc
    .tuple(fc.constantFrom('BALANCE', 'EXTCODESIZE', 'EXTCODEHASH'), address)
    .map(([name, target]) => op(name, target)),
  fc
    .tuple(fc.constantFrom('CALL', 'CALLCODE'), gas, address, small)
    .map(([name, limit, target, value]) => op(name, limit, target, value, 0, 96, 0, 32)),
  fc
    .tuple(fc.constantFrom('DELEGATECALL', 'STATICCALL'), gas, address)
    .map(([name, limit, target]) => op(name, limit, target, 0, 32, 0, 32)),
  fc.tuple(fc.constantFrom(...initCodes), small).map(([code, salt]) => {
    const place = [32 - code.length, code.length]
    const create = salt === 0 ? op('CREATE', 1, ...place) : op('CREATE2', 0, ...place, salt)
    return concatBytes(
      op('MSTORE', 0, concatBytes(Uint8Array.of(0x5f + code.length), code)),
      create,
    )
  }),
)

const statement = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.tuple(small, expression).map(([slot, value]) => op('SSTORE', slot, value)),
  },
  fc.tuple(small, expression).map(([slot, value]) => op('TSTORE', slot, value)),
  expression.map((topic) => op('LOG1', 0, 32, topic)),
  user.map((target) => op('EXTCODECOPY', target, 0, 0, 32)),
)

const ending = fc.oneof(
  { weight: 4, arbitrary: fc.constant(op('RETURN', 0, 32)) },
  fc.constant(op('REVERT', 0, 32)),
  address.map((heir) => op('SELFDESTRUCT', heir)),
  // An invalid opcode before Osaka.
  word.map((value) => op('SSTORE', 9, op('CLZ', value))),
)

const program = fc
  .tuple(fc.array(statement, { minLength: 3, maxLength: 8 }), ending)
  .map(([statements, end]) => concatBytes(...statements, end))

const authorization = fc.record({
  signer: fc.constantFrom(...users),
  delegate: fc.oneof(contract, address, fc.constant(zeroAddress)),
  chainId: fc.constantFrom(0n, 1n, 1n, 2n),
  nonceAhead: fc.constantFrom(0n, 0n, 1n),
})

const depositData = word.map((filler) => {
  const [offsets, sizes] = [
    [160, 256, 320, 384, 512],
    [48, 32, 8, 96, 8],
  ]
  const data = concatBytes(...Array.from({ length: 18 }, () => bigIntToBytes(filler, 32)))
  for (const [index, offset] of offsets.entries()) {
    data.set(bigIntToBytes(BigInt(offset), 32), 32 * index)
    data.set(bigIntToBytes(BigInt(sizes[index]!), 32), offset)
  }
  return data
})

const call = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.record({ to: address, data: fc.uint8Array({ maxLength: 600, size: 'max' }) }),
  },
  fc.record({
    to: fc.constantFrom(...requestContracts),
    data: word.map((value) => bigIntToBytes(value)),
  }),
  fc.record({ to: fc.constant(defaultDepositContract), data: depositData }),
  fc.record({ to: fc.constant(undefined), data: program }),
)

const transaction = (types: number[]) =>
  fc
    .record({
      from: fc.constantFrom(...senders),
      type: fc.constantFrom(...types),
      call,
      value: small,
      tip: small,
      gasLimit: fc.constantFrom(160_000, 400_000, 2_000_000),
      warm: fc.array(address, { maxLength: 2 }),
      blobs: fc.integer({ min: 1, max: 6 }),
      authorizations: fc.array(authorization, { minLength: 1, maxLength: 3 }),
    })
    .map((draft) => (draft.call.to || draft.type < 3 ? draft : { ...draft, type: 2 }))

type Draft = ReturnType<typeof transaction> extends fc.Arbitrary<infer Value> ? Value : never

function plan({ from, type, call, value, tip, gasLimit, warm, blobs, authorizations }: Draft) {
  const fields = async (nonceOf: (address: Address) => Promise<bigint>): Promise<any> => ({
    type,
    ...call,
    value,
    gasLimit,
    ...(type < 2 ? { gasPrice: 5_000 } : { maxFeePerGas: 5_000, maxPriorityFeePerGas: tip }),
    ...(type > 0 && { accessList: warm.map((address) => ({ address, storageKeys: [zeroHash] })) }),
    ...(type === 3 && {
      maxFeePerBlobGas: 1_000,
      blobVersionedHashes: Array.from({ length: blobs }, (_, index) =>
        bigIntToHex((1n << 248n) + BigInt(index), 32),
      ),
    }),
    ...(type === 4 && {
      authorizationList: await Promise.all(
        authorizations.map(async ({ signer, delegate, chainId, nonceAhead }) => {
          const nonce = (await nonceOf(signer.address)) + nonceAhead
          const hash = authorizationSigningHash({ chainId, address: delegate, nonce })
          const { yParity, r, s } = signSecp256k1(hash, signer.key)
          const bytes = (value: bigint) => bigIntToBytes(value)
          return [
            bytes(chainId),
            hexToBytes(delegate),
            ...[nonce, BigInt(yParity), r, s].map(bytes),
          ]
        }),
      ),
    }),
  })
  return { key: hexToBytes(from.key), sender: from.address, fields }
}

/** The drafts that fit a block's blob limit. */
function withinBlobLimit(drafts: Draft[], limit: number): Draft[] {
  let left = limit
  return drafts.filter(({ type, blobs }) => {
    if (type !== 3) return true
    left -= blobs
    return left >= 0
  })
}

const block = (fork: EvmVersion, timestamp: bigint): fc.Arbitrary<PlannedBlock> =>
  fc.record({
    fork: fc.constant(fork),
    timestamp: fc.constant(timestamp),
    coinbase: fc.oneof(user, contract),
    withdrawals: fc.array(fc.record({ address, amount: small.map(BigInt) }), { maxLength: 2 }),
    transactions: fc
      .array(transaction(fork === 'cancun' ? [0, 1, 2, 3] : [0, 1, 2, 3, 3, 4, 4]), {
        minLength: 6,
        maxLength: 10,
      })
      .map((drafts) => withinBlobLimit(drafts, fork === 'cancun' ? 6 : 9).map(plan)),
  })

const ringPlace = (index: Uint8Array) => op('MOD', index, 8191)
const depositTopic = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'

/** Keeps the word that it is sent, and gives it up to a call without data. */
const requestQueue = concatBytes(
  op('MSTORE', 0, op('SLOAD', 0)),
  op('SSTORE', 0, op('CALLDATALOAD', 0)),
  op('RETURN', 0, op('MUL', 32, op('ISZERO', op('ISZERO', op('MLOAD', 0))))),
)

/** Short stand-ins that write the slots which the real system contracts write. */
const systemCode: [Address, Uint8Array][] = [
  [
    systemContracts.beaconRoots,
    concatBytes(
      op('SSTORE', ringPlace(op('TIMESTAMP')), op('TIMESTAMP')),
      op('SSTORE', op('ADD', ringPlace(op('TIMESTAMP')), 8191), op('CALLDATALOAD', 0)),
    ),
  ],
  [
    systemContracts.blockHashes,
    op('SSTORE', ringPlace(op('SUB', op('NUMBER'), 1)), op('CALLDATALOAD', 0)),
  ],
  [systemContracts.withdrawalRequests, requestQueue],
  [systemContracts.consolidationRequests, requestQueue],
  [
    defaultDepositContract,
    concatBytes(op('CALLDATACOPY', 0, 0, 576), op('LOG1', 0, 576, depositTopic)),
  ],
]

function allocation(programs: Uint8Array[]): Allocation {
  const account = (code: Uint8Array, balance: bigint) => ({
    nonce: 1n,
    balance,
    code,
    storage: new Map(),
  })
  return new Map([
    ...senders.map(({ address }) => [address, account(emptyBytes, 10n ** 18n)] as const),
    ...programs.map((code, index) => [contracts[index]!, account(code, 5n)] as const),
    ...systemCode.map(([address, code]) => [address, account(code, 0n)] as const),
  ])
}

/** Random contracts, and two blocks on each side of time 15,000 that call them. */
export function randomChain(before: EvmVersion, after: EvmVersion) {
  return fc.record({
    pre: fc
      .array(program, { minLength: contracts.length, maxLength: contracts.length })
      .map(allocation),
    blocks: fc.tuple(
      block(before, 14_000n),
      block(before, 14_999n),
      block(after, 15_000n),
      block(after, 15_012n),
    ),
  })
}
