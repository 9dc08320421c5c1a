import { bigIntToBytes, concatBytes, emptyBytes, type Hex } from '../../protocol/bytes.js'
import { parseIp, parseSocketAddress, type SocketAddress } from '../../protocol/endpoint.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { notSocketAddressText } from '../validator-config/abi.js'
import { notIpText, validatorConfigV2Interface } from './abi.js'
import { v2Storage } from './layout.js'

const { errors } = validatorConfigV2Interface

/** An ingress is an IP address with a port; an egress is one without. */
export function requireEndpoints(ingress: string, egress: string): void {
  parseIngress(ingress)
  if (!parseIp(egress)) throw errors.NotIp({ input: egress, backtrace: notIpText })
}

/** Hashes the parsed address, so that two spellings of one ingress collide. It costs no gas. */
export function ingressKey(ingress: string): Hex {
  const { ip, scopeId, port } = parseIngress(ingress)
  const scope = ip.length === 4 ? emptyBytes : bigIntToBytes(BigInt(scopeId), 4)
  return keccak256Hex(concatBytes(ip, scope, bigIntToBytes(BigInt(port), 2)))
}

export function requireFreeIngress(context: CallContext, ingress: string): void {
  const isTaken = v2Storage(context).activeIngressIps.at(ingressKey(ingress)).read()
  if (isTaken) throw errors.IngressAlreadyExists({ ingress })
}

export function takeIngress(context: CallContext, ingress: string): void {
  v2Storage(context).activeIngressIps.at(ingressKey(ingress)).write(true)
}

export function releaseIngress(context: CallContext, ingress: string): void {
  v2Storage(context).activeIngressIps.at(ingressKey(ingress)).delete()
}

export function moveIngress(context: CallContext, from: string, to: string): void {
  if (ingressKey(from) === ingressKey(to)) return
  requireFreeIngress(context, to)
  releaseIngress(context, from)
  takeIngress(context, to)
}

function parseIngress(ingress: string): SocketAddress {
  const address = parseSocketAddress(ingress)
  if (!address) throw errors.NotIpPort({ input: ingress, backtrace: notSocketAddressText })
  return address
}
