import { type IncomingMessage, STATUS_CODES } from 'node:http'
import type { Duplex } from 'node:stream'
import type { WebSocket, WebSocketServer } from 'ws'
import { pathOf, type Site } from './http.js'
import { asHttpError } from './http-error.js'
import { answer, type Client } from './json-rpc.js'
import { limits } from './limits.js'
import type { ServedChain } from './served-chain.js'

const goingAway = 1001

/** Turns an HTTP request into a WebSocket, or refuses it. It never rejects. */
export async function serveUpgrade(
  { access, chains }: Site,
  request: IncomingMessage,
  socket: Duplex,
  head: Buffer,
): Promise<void> {
  socket.on('error', () => socket.destroy())
  try {
    access.check(request)
    const [server, chain] = await Promise.all([webSocketServer(), chains.at(pathOf(request))])
    server.handleUpgrade(request, socket, head, (client) => serveClient(client, chain))
  } catch (error) {
    const { status, message } = asHttpError(error)
    const headers = `connection: close\r\ncontent-type: text/plain\r\ncontent-length: ${Buffer.byteLength(message)}`
    socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${message}`, () =>
      socket.destroy(),
    )
  }
}

/** `ws` loads with the first WebSocket, which keeps it off the start. */
async function webSocketServer(): Promise<WebSocketServer> {
  const ws = await import('ws')
  return new ws.WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: limits.requestBytes,
    // One message to a turn of the event loop, so that a flood of them starves no other client.
    allowSynchronousEvents: false,
  })
}

function serveClient(socket: WebSocket, chain: ServedChain): void {
  const send = (text: string): void => {
    if (socket.bufferedAmount > limits.unreadBytes) socket.terminate()
    else socket.send(text)
  }
  const connection = chain.connect(() => socket.close(goingAway, 'the chain was stopped'))
  connection.on('message', ({ type, data }) =>
    send(JSON.stringify({ jsonrpc: '2.0', method: type, params: data })),
  )
  const client: Client = {
    request: (call) => connection.request(call),
    isGone: () => socket.readyState !== socket.OPEN,
  }

  let unanswered = 0
  socket.on('message', async (data: Buffer) => {
    if (client.isGone()) return
    if (++unanswered >= limits.openMessages) socket.pause()
    const text = await answer(data, client)
    if (text !== undefined) send(text)
    if (--unanswered < limits.openMessages && socket.isPaused) socket.resume()
  })
  // After a bad frame `ws` closes the socket itself, with a code that says why.
  socket.on('error', () => chain.disconnect(connection))
  socket.on('close', () => chain.disconnect(connection))
}
