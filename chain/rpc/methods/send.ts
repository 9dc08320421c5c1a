import { bytesToHex, concatBytes, type Hex, utf8ToBytes } from '../../../protocol/bytes.js'
import { keccak256Hex } from '../../../protocol/hash.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { encodeSignature } from '../../../protocol/signature/codec.js'
import { signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import { devAccounts } from '../../dev/accounts.js'
import { fillTransaction } from '../fill.js'
import { formatReceipt } from '../json/receipts.js'
import { limits } from '../limits.js'
import type { Params, RpcContext, RpcMethods } from '../method.js'
import { confirmation, devKeyOf, readRawTransaction, sendRequest, submit } from '../sending.js'
import { readTransactionRequest } from '../transaction-request.js'
import { typedDataHash } from '../typed-data.js'

type Send = (params: Params, context: RpcContext) => Promise<Hex>

const sendRaw: Send = (params, context) => submit(context, readRawTransaction(params.at(0)))

const sendFromAccount: Send = (params, context) => {
  const request = readTransactionRequest(params.at(0))
  const from = params.at(0).field('from').address()
  const { everyone, accounts } = context.node.impersonation
  const isDev = devAccounts.some(({ address }) => address === from)
  const isImpersonated = !isDev && (everyone || accounts.has(from))
  return sendRequest(context, request, isImpersonated ? undefined : devKeyOf(from))
}

/** EIP-7966: the second argument shortens the wait. */
function withReceipt(send: Send): (params: Params, context: RpcContext) => Promise<unknown> {
  return async (params, context) => {
    const asked = params.optional(1)?.number() || limits.confirmationMs
    const hash = await send(params, context)
    const mined = await confirmation(context.node, hash, Math.min(asked, limits.confirmationMs))
    return formatReceipt(mined.stored, mined.index)
  }
}

/** EIP-191's personal message. */
function signMessage(account: JsonReader, message: JsonReader): Hex {
  const bytes = message.bytes()
  const prefix = utf8ToBytes(`\x19Ethereum Signed Message:\n${bytes.length}`)
  return signHash(account, keccak256Hex(concatBytes(prefix, bytes)))
}

async function signTypedData(params: Params): Promise<Hex> {
  return signHash(params.at(0), await typedDataHash(params.at(1)))
}

function signHash(account: JsonReader, hash: Hex): Hex {
  return bytesToHex(encodeSignature(signSecp256k1(hash, devKeyOf(account.address()))))
}

export const sendMethods: RpcMethods = {
  eth_sendRawTransaction: sendRaw,
  eth_sendRawTransactionSync: withReceipt(sendRaw),
  eth_sendTransaction: sendFromAccount,
  eth_sendTransactionSync: withReceipt(sendFromAccount),
  eth_sendUnsignedTransaction(params, context) {
    const from = params.at(0).field('from').address()
    return sendRequest(context, { ...readTransactionRequest(params.at(0)), from }, undefined)
  },

  eth_accounts: () => devAccounts.map(({ address }) => address),
  eth_sign: (params) => signMessage(params.at(0), params.at(1)),
  personal_sign: (params) => signMessage(params.at(1), params.at(0)),
  eth_signTypedData: signTypedData,
  eth_signTypedData_v4: signTypedData,
  async eth_signTransaction(params, { node }) {
    const key = devKeyOf(params.at(0).field('from').address())
    const transaction = await fillTransaction(node, readTransactionRequest(params.at(0)))
    return bytesToHex(signTransaction(transaction, key).encoded)
  },
}
