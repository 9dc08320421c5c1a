import { once } from 'node:events'
import { request } from 'node:http'
import { connect } from 'node:net'
import { describe, expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { type RunningServer, type ServerOptions, startServer } from '../../../chain/server/index.js'
import { Simulator } from '../../../chain/simulator.js'
import { contract, rpc, signed, steppedSimulator, transfer } from '../explain/scene.js'

const mebibyte = 2 ** 20
const call = (method: string, params: unknown[] = [], id: unknown = 1) => ({
  jsonrpc: '2.0',
  id,
  method,
  params,
})

async function serve(options: ServerOptions = {}) {
  const server = await startServer({ simulator: { onWarning() {} }, ...options })
  onTestFinished(server.close)
  return server
}

/** `fetch` would not let a test choose the Host header. */
function http(url: string, body?: unknown, headers: Record<string, string> = {}, method?: string) {
  return new Promise<{ status?: number; headers: any; text: string; json: any }>(
    (resolve, reject) => {
      const options = { method: method ?? (body === undefined ? 'GET' : 'POST'), headers }
      const sent = request(url, options, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString()
        resolve({
          status: response.statusCode,
          headers: response.headers,
          text,
          json: text && JSON.parse(text),
        })
      })
      const isRaw = body === undefined || typeof body === 'string' || body instanceof Buffer
      sent.on('error', reject).end(isRaw ? body : JSON.stringify(body))
    },
  )
}

async function open(url: string, options?: WebSocket.ClientOptions) {
  const socket = new WebSocket(url, options)
  await once(socket, 'open')
  const next = async () => JSON.parse(String((await once(socket, 'message'))[0]))
  const ask = (message: unknown) => {
    socket.send(typeof message === 'string' ? message : JSON.stringify(message))
    return next()
  }
  return { socket, next, ask }
}

async function expectAlive({ url }: RunningServer) {
  expect((await http(url, call('eth_chainId'))).json.result).toBe('0x539')
}

describe('JSON-RPC', () => {
  test('a batch runs and is answered in order, without its notifications', async () => {
    const { url, host } = await serve()
    const notification = { jsonrpc: '2.0', method: 'evm_mine' }
    const batch = [
      call('eth_blockNumber', [], 'a'),
      notification,
      7,
      call('eth_blockNumber', [], null),
    ]
    expect((await http(url, batch)).json).toEqual([
      { jsonrpc: '2.0', id: 'a', result: '0x0' },
      { jsonrpc: '2.0', id: null, error: expect.objectContaining({ code: -32600 }) },
      { jsonrpc: '2.0', id: null, result: '0x1' },
    ])
    expect((await http(url, [notification])).text).toBe('')
    expect(host).toBe('127.0.0.1')
  })

  test('a batch of 5,000 raw transactions passes', async () => {
    const { url } = await serve({ simulator: { mining: 'manual' } })
    const payment = [transfer(1n)]
    const transactions = Array.from({ length: 5000 }, (_, index) =>
      signed(payment, { nonce: BigInt(index) }),
    )
    const batch = transactions.map(({ raw }, id) => call('eth_sendRawTransaction', [raw], id))
    const answers = (await http(url, [...batch, call('txpool_status')])).json
    expect(answers.map(({ result }: any) => result)).toEqual([
      ...transactions.map(({ hash }) => hash),
      { pending: '0x1388', queued: '0x0' },
    ])
  })

  test('an id past 2^53 comes back exactly', async () => {
    const { text } = await http(
      (await serve()).url,
      '{"id":9007199254740993,"method":"eth_chainId"}',
    )
    expect(text).toBe('{"jsonrpc":"2.0","id":9007199254740993,"result":"0x539"}')
  })

  test.each([
    ['broken JSON', '{"method":', -32700],
    ['an empty body', '', -32700],
    ['deep nesting', '['.repeat(100_000), -32700],
    ['an empty batch', [], -32600],
    ['null', 'null', -32600],
    ['no method', { id: 1 }, -32600],
    ['another version', { ...call('eth_chainId'), jsonrpc: '1.0' }, -32600],
    ['an object as id', call('eth_chainId', [], {}), -32600],
    ['an unknown method', call('constructor'), -32601],
    ['bad params', call('eth_getBalance', [1]), -32602],
    ['a batch over the limit', Array(20_001).fill(call('evm_mine')), -32005],
  ])('%s is an error on both transports', async (_, body, code) => {
    const server = await serve()
    expect((await http(server.url, body)).json.error.code).toBe(code)
    const { ask } = await open(server.webSocketUrl)
    expect((await ask(body)).error.code).toBe(code)
    expect((await ask(call('eth_blockNumber'))).result).toBe('0x0')
  })

  test('each WebSocket has subscriptions of its own, and HTTP has none', async () => {
    const { url, webSocketUrl } = await serve()
    const [subscriber, other] = [await open(webSocketUrl), await open(webSocketUrl)]
    const subscription = (await subscriber.ask(call('eth_subscribe', ['newHeads']))).result
    expect((await other.ask(call('eth_unsubscribe', [subscription]))).result).toBe(false)
    const notification = subscriber.next()
    expect(await other.ask(call('evm_mine', [], 2))).toMatchObject({ id: 2 })
    expect(await notification).toMatchObject({
      method: 'eth_subscription',
      params: { subscription, result: { number: '0x1' } },
    })
    expect((await http(url, call('eth_subscribe', ['newHeads']))).json.error.message).toContain(
      'WebSocket',
    )
  })
})

describe('limits', () => {
  test('a body or a message over 16 MiB is refused', async () => {
    const server = await serve()
    const body = Buffer.alloc(16 * mebibyte + 1, ' ')
    expect((await http(server.url, body)).status).toBe(413)
    const chunked = await http(server.url, body, { 'transfer-encoding': 'chunked' })
    expect(chunked.json.error.message).toContain('limit of 16 MiB')
    const { socket } = await open(server.webSocketUrl)
    socket.on('error', () => {}).send(body)
    expect((await once(socket, 'close'))[0]).toBe(1009)
    await expectAlive(server)
  })

  test('results past 128 MiB become errors, and small ones still come', async () => {
    const sim = await steppedSimulator()
    await sim.setCode({ address: contract, code: `0x${'00'.repeat(5 * mebibyte)}` })
    const batch = [...Array(13).fill(call('eth_getCode', [contract])), call('eth_chainId')]
    const { json } = await http((await serve({ simulator: sim })).url, batch)
    expect(json.map(({ error }: any) => error?.code)).toEqual([...Array(12), -32005, undefined])
  })

  test('a WebSocket with 1,024 unanswered messages is not read from until one is answered', async () => {
    const sim = await steppedSimulator()
    const server = await serve({ simulator: sim })
    const { socket, ask } = await open(server.webSocketUrl)
    let release = () => {}
    onTestFinished(() => release())
    Simulator.runtimeOf(sim).node.inTurn(
      () =>
        new Promise<void>((resolve) => {
          release = resolve
        }),
    )
    const sendWaiting = () => socket.send(JSON.stringify(call('evm_snapshot')))
    for (let count = 0; count < 1_023; count++) sendWaiting()
    expect((await ask(call('eth_chainId'))).result).toBe('0x539')

    const answered: unknown[] = []
    socket.on('message', (data) => answered.push(JSON.parse(String(data)).id))
    // Each round trip over HTTP gives the server time to read the socket.
    sendWaiting()
    await expectAlive(server)
    socket.send(JSON.stringify(call('eth_chainId', [], 'last')))
    await expectAlive(server)
    await expectAlive(server)
    expect(answered).toEqual([])
    release()
    await expect.poll(() => answered.length).toBe(1_025)
    expect(answered).toContain('last')
  })

  test('a WebSocket that does not read is cut off', async () => {
    const sim = await steppedSimulator()
    await sim.setCode({ address: contract, code: `0x${'00'.repeat(2 * mebibyte)}` })
    const server = await serve({ simulator: sim })
    const { socket } = await open(server.webSocketUrl)
    socket.pause()
    for (let id = 0; id < 24; id++) socket.send(JSON.stringify(call('eth_getCode', [contract], id)))
    // A paused socket learns that it is closed only by writing.
    const pings = setInterval(() => socket.ping(), 20)
    const [code] = await new Promise<number[]>((resolve) => {
      socket.on('error', () => {}).on('close', (...reasons) => resolve([reasons[0]]))
    })
    clearInterval(pings)
    expect(code).toBe(1006)
    await expectAlive(server)
  })

  test.each([
    'nonsense\r\n\r\n',
    'POST / HTTP/1.1\r\nhost: localhost\r\ncontent-length: 99\r\n\r\n{"cut',
    'GET / HTTP/1.1\r\nhost: localhost\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n',
    'GET //% HTTP/1.1\r\nhost: [\r\n\r\n',
  ])('the bytes %j do not stop the server', async (bytes) => {
    const server = await serve()
    await once(connect(server.port, server.host).end(bytes).resume(), 'close')
    await expectAlive(server)
  })
})

describe('web pages', () => {
  const allowing = { allowOrigins: ['https://App.example/'], allowHosts: ['tempo'] }

  test.each([
    [{}, {}, true],
    [{ origin: 'http://localhost:5173' }, {}, true],
    [{ origin: 'http://127.0.0.1:3000' }, {}, true],
    [{ origin: 'http://[::1]:3000' }, {}, true],
    [{ origin: 'https://app.example' }, {}, false],
    [{ origin: 'null' }, {}, false],
    [{ origin: 'http://localhost.example' }, {}, false],
    [{ origin: 'http://127.0.0.1.example' }, {}, false],
    [{ origin: 'https://app.example' }, allowing, true],
    [{ origin: 'http://app.example' }, allowing, false],
    [{ origin: 'https://app.example' }, { allowOrigins: ['*'] }, true],
    [{ host: 'localhost:1' }, {}, true],
    [{ host: 'rebound.example' }, {}, false],
    [{ host: 'rebound.example@localhost' }, {}, false],
    [{ host: 'rebound.example' }, { allowOrigins: ['*'] }, false],
    [{ host: 'tempo:8545' }, allowing, true],
  ])('%j under %j is let in: %s', async (headers, options, isLetIn) => {
    const { url, webSocketUrl } = await serve(options)
    const response = await http(url, call('evm_mine'), headers)
    expect(response.status).toBe(isLetIn ? 200 : 403)
    expect(response.headers['access-control-allow-origin']).toBe(
      isLetIn ? (headers as any).origin : undefined,
    )
    expect((await http(url, call('eth_blockNumber'))).json.result).toBe(isLetIn ? '0x1' : '0x0')
    const opened = await open(webSocketUrl, { headers }).then(() => 'open', String)
    expect(opened).toContain(isLetIn ? 'open' : '403')
  })

  test.each([
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ referer: 'https://app.example/page' }, 403],
    [{ 'user-agent': 'Mozilla/5.0' }, 403],
    [{ 'user-agent': 'Mozilla/5.0', 'sec-fetch-site': 'none' }, 200],
  ])('a GET of /1/restart with %j gets %i', async (headers, status) => {
    const { url } = await serve({ instances: true })
    expect((await http(`${url}/1/restart`, undefined, headers)).status).toBe(status)
  })

  test('a preflight of a local page passes', async () => {
    const headers = {
      origin: 'http://localhost:1',
      'access-control-request-headers': 'content-type',
    }
    const response = await http((await serve()).url, undefined, headers, 'OPTIONS')
    expect(response.headers['access-control-allow-headers']).toBe('content-type')
  })
})

describe('instances', () => {
  const height = async (url: string) => (await http(url, call('eth_blockNumber'))).json.result

  test('each path is a chain, which restart and stop reset', async () => {
    const { url, webSocketUrl, host, port } = await serve({ instances: true })
    await Promise.all([1, 1, 2].map((id) => http(`${url}/${id}`, call('evm_mine'))))
    expect((await http(`${url}/1/start`)).json).toEqual({ host, port })
    const { ask, socket } = await open(`${webSocketUrl}/1`)
    expect([(await ask(call('eth_blockNumber'))).result, await height(`${url}/2/`)]).toEqual([
      '0x2',
      '0x1',
    ])

    const closed = once(socket, 'close')
    await http(`${url}/1/restart`)
    expect((await closed)[0]).toBe(1001)
    expect([await height(`${url}/1`), await height(`${url}/2`)]).toEqual(['0x0', '0x1'])
    await http(`${url}/2/stop`)
    expect(await height(`${url}/2`)).toBe('0x0')
    expect((await http(url, call('eth_chainId'))).status).toBe(404)
    expect((await http(`${url}/healthcheck`)).status).toBe(200)
  })

  test('a simulator is branched for each, up to the limit', async () => {
    const simulator = await steppedSimulator()
    await simulator.mine()
    const { url } = await serve({ simulator, instances: true })
    await http(`${url}/0`, call('evm_mine'))
    expect([await height(`${url}/0`), await rpc(simulator, 'eth_blockNumber')]).toEqual([
      '0x2',
      '0x1',
    ])
    for (let id = 1; id < 1024; id++) await http(`${url}/${id}/start`)
    expect((await http(`${url}/more/start`)).json.error.message).toContain(
      '1024 chains are running',
    )
    await http(`${url}/0/stop`)
    expect(await height(`${url}/more`)).toBe('0x1')
  })
})

describe('starting and closing', () => {
  test('a taken port is named, and closing ends clients but leaves a given simulator open', async () => {
    const simulator = await steppedSimulator()
    const server = await serve({ simulator })
    await expect(serve({ port: server.port })).rejects.toThrow('the port is taken')
    const closed = once((await open(server.webSocketUrl)).socket, 'close')
    await server.close()
    expect((await closed)[0]).toBe(1001)
    await simulator.mine()
    expect(await rpc(simulator, 'eth_blockNumber')).toBe('0x1')
  })

  test.each([
    [{ hardfork: 'T3' }, 'those of the chain go in simulator'],
    [{ port: 70_000 }, 'port'],
    [{ host: '' }, 'must not be empty'],
    [{ allowOrigins: ['app.example'] }, 'cannot allow app.example'],
    [{ instances: true, simulator: { hardfork: 'T99' } }, 'T99'],
  ])('%j is refused', async (options, message) => {
    await expect(startServer(options as any)).rejects.toThrow(message)
  })
})
