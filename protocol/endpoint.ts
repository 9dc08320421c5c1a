// The validator contracts accept exactly what Rust's `IpAddr` and `SocketAddr` parse, and store
// what they print. `node:net` and `URL` differ on zones, leading zeros and IPv4 inside IPv6.

export interface SocketAddress {
  /** 4 bytes for IPv4, 16 for IPv6. */
  readonly ip: Uint8Array
  /** The number after `%` in an IPv6 address. Zero where there is none. */
  readonly scopeId: number
  readonly port: number
}

const socketAddressPattern = /^(?:([\d.]+)|\[([\da-f:.]+)(?:%(\d+))?\]):(\d+)$/i
const octetPattern = /^(?:0|[1-9]\d{0,2})$/
const groupPattern = /^[\da-f]{1,4}$/i

/** The bytes of an IPv4 or IPv6 address that has no brackets, zone or port. */
export function parseIp(text: string): Uint8Array | undefined {
  return parseIpv4(text) ?? parseIpv6(text)
}

/** `1.2.3.4:80` or `[::1%2]:80`. A port or a zone may have any number of leading zeros. */
export function parseSocketAddress(text: string): SocketAddress | undefined {
  const [, ipv4, ipv6 = '', scopeDigits = '0', portDigits] = socketAddressPattern.exec(text) ?? []
  const ip = ipv4 === undefined ? parseIpv6(ipv6) : parseIpv4(ipv4)
  const scopeId = Number(scopeDigits)
  const port = Number(portDigits)
  return ip && scopeId <= 0xffff_ffff && port <= 0xffff ? { ip, scopeId, port } : undefined
}

/** Dotted decimal, or the canonical IPv6 text of RFC 5952. */
export function formatIp(ip: Uint8Array): string {
  if (ip.length === 4) return ip.join('.')
  const view = new DataView(ip.buffer, ip.byteOffset, ip.length)
  const groups = Array.from({ length: 8 }, (_, index) => view.getUint16(2 * index).toString(16))
  if (groups.join(':').startsWith('0:0:0:0:0:ffff:')) return `::ffff:${formatIp(ip.subarray(12))}`

  const { start, end } = longestZeroRun(groups)
  if (end - start < 2) return groups.join(':')
  return `${groups.slice(0, start).join(':')}::${groups.slice(end).join(':')}`
}

/** Of runs of equal length, the first. */
function longestZeroRun(groups: readonly string[]): { start: number; end: number } {
  let longest = { start: 0, end: 0 }
  let start = 0
  for (const [index, group] of groups.entries()) {
    if (group !== '0') start = index + 1
    else if (index + 1 - start > longest.end - longest.start) longest = { start, end: index + 1 }
  }
  return longest
}

function parseIpv4(text: string): Uint8Array | undefined {
  const octets = text.split('.')
  const isOctet = (octet: string): boolean => octetPattern.test(octet) && Number(octet) <= 0xff
  return octets.length === 4 && octets.every(isOctet) ? Uint8Array.from(octets, Number) : undefined
}

function parseIpv6(text: string): Uint8Array | undefined {
  const [before = '', after, excess] = text.split('::')
  if (excess !== undefined) return undefined
  if (after === undefined) {
    const bytes = parseGroups(before, true)
    return bytes?.length === 16 ? Uint8Array.from(bytes) : undefined
  }
  const head = parseGroups(before, false)
  const tail = parseGroups(after, true)
  // The gap stands for at least one group.
  if (!head || !tail || head.length + tail.length > 14) return undefined
  const ip = new Uint8Array(16)
  ip.set(head)
  ip.set(tail, 16 - tail.length)
  return ip
}

/** Only the groups that end the address may end in dotted IPv4. */
function parseGroups(text: string, endsAddress: boolean): number[] | undefined {
  if (text === '') return []
  const groups = text.split(':')
  const ipv4 = endsAddress ? parseIpv4(groups.at(-1) ?? '') : undefined
  if (ipv4) groups.pop()
  if (!groups.every((group) => groupPattern.test(group))) return undefined
  const values = groups.map((group) => Number.parseInt(group, 16))
  return [...values.flatMap((value) => [value >> 8, value & 0xff]), ...(ipv4 ?? [])]
}
