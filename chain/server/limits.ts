const mebibyte = 2 ** 20

/** Each is well above real use. `docs/node.md` states them. */
export const limits = {
  /** Of an HTTP body or a WebSocket message. */
  requestBytes: 16 * mebibyte,
  batchLength: 20_000,
  /** Of all the answers to one body or message. */
  responseBytes: 128 * mebibyte,
  /** What a WebSocket client may leave unread before it is cut off. */
  unreadBytes: 64 * mebibyte,
  /** A WebSocket with so many unanswered messages is not read from until one is answered. */
  openMessages: 1024,
  /** How long an HTTP client may take to send its request, or to read its answer. */
  transferMs: 60_000,
  connections: 4096,
  instances: 1024,
} as const

export function inMebibytes(bytes: number): string {
  return `${bytes / mebibyte} MiB`
}
