import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import { type AddressInfo, isIP, type Socket } from 'node:net'
import { getSystemErrorMap } from 'node:util'
import { InputError } from '../../protocol/errors.js'
import { JsonReader } from '../../protocol/input/reader.js'
import type { Simulator } from '../simulator.js'
import type { SimulatorOptions } from '../simulator-options.js'
import { AccessPolicy } from './access.js'
import { type Chains, Instances, singleChain } from './chains.js'
import { serveHttp } from './http.js'
import { limits } from './limits.js'
import { ServedChain } from './served-chain.js'
import { serveUpgrade } from './websocket.js'

export interface ServerOptions {
  /** A simulator to serve, which stays open when the server closes, or the options of a new one. */
  readonly simulator?: Simulator | SimulatorOptions | undefined
  /** A free one by default. */
  readonly port?: number | undefined
  /** 127.0.0.1 by default. */
  readonly host?: string | undefined
  /** Makes each path `/<id>` a chain of its own: a new one, or a branch of the simulator. */
  readonly instances?: boolean | undefined
  /** Origins of web pages that may use the server, beside local ones. `*` allows all. */
  readonly allowOrigins?: readonly string[] | undefined
  /** Names that the server may be reached by, beside `localhost` and addresses. `*` allows all. */
  readonly allowHosts?: readonly string[] | undefined
}

export interface RunningServer {
  readonly host: string
  readonly port: number
  readonly url: string
  readonly webSocketUrl: string
  close(): Promise<void>
}

const optionNames = ['simulator', 'port', 'host', 'instances', 'allowOrigins', 'allowHosts']
/** How long clients get to take their last answers. */
const closingMs = 250

/** Serves JSON-RPC over HTTP and WebSocket, on one port. */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const unknown = Object.keys(options).find((name) => !optionNames.includes(name))
  if (unknown) {
    throw new InputError(
      `unknown option ${unknown}: use ${optionNames.join(', ')}; those of the chain go in simulator`,
    )
  }
  const reader = new JsonReader(options, 'options')
  const strings = (name: string): string[] =>
    (reader.optional(name)?.array() ?? []).map((item) => item.string())
  const port = Number(reader.optional('port')?.quantity(16) ?? 0)
  const host = reader.optional('host')?.string() ?? '127.0.0.1'
  // Node takes an empty host for every interface.
  if (host === '') throw reader.field('host').error('must not be empty')
  const access = new AccessPolicy(strings('allowOrigins'), [host, ...strings('allowHosts')])
  const site = { access, chains: await chainsOf(options) }

  const server = createServer({ requestTimeout: limits.transferMs, keepAliveTimeout: 120_000 })
  const sockets = new Set<Socket>()
  server.maxConnections = limits.connections
  server.on('request', (request, response) => serveHttp(site, request, response))
  server.on('upgrade', (request, socket, head) => serveUpgrade(site, request, socket, head))
  server.on('connection', (socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)))
  })
  await listen(server, host, port).catch(async (error: unknown) => {
    await site.chains.close()
    throw error
  })
  // A connection that could not be accepted, for lack of file descriptors say, harms no other.
  server.on('error', () => undefined)

  const shutDown = async (): Promise<void> => {
    const closed = new Promise((resolve) => server.close(resolve))
    const cutOff = setTimeout(() => {
      for (const socket of sockets) socket.destroy()
    }, closingMs)
    await Promise.all([site.chains.close(), closed]).finally(() => clearTimeout(cutOff))
  }
  let closing: Promise<void> | undefined
  const bound = server.address() as AddressInfo
  const authority = `${isIP(bound.address) === 6 ? `[${bound.address}]` : bound.address}:${bound.port}`
  return {
    host: bound.address,
    port: bound.port,
    url: `http://${authority}`,
    webSocketUrl: `ws://${authority}`,
    close(): Promise<void> {
      closing ??= shutDown()
      return closing
    },
  }
}

async function chainsOf({ simulator = {}, instances }: ServerOptions): Promise<Chains> {
  if ('request' in simulator) {
    const borrowed = await ServedChain.borrow(simulator)
    return instances ? new Instances(() => borrowed.branch()) : singleChain(borrowed)
  }
  if (instances && simulator.dataDir !== undefined) {
    throw new InputError('instances cannot share one dataDir: leave one of the two out')
  }
  const first = await ServedChain.create(simulator)
  if (!instances) return singleChain(first)
  // That one was made to refuse bad options now, and not with the first request.
  await first.close()
  return new Instances(() => ServedChain.create(simulator))
}

async function listen(server: Server, host: string, port: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening')
  } catch (cause) {
    const { code, errno = 0, message } = cause as NodeJS.ErrnoException
    const reason =
      code === 'EADDRINUSE'
        ? 'the port is taken; choose another, or 0 for a free one'
        : (getSystemErrorMap().get(errno)?.[1] ?? message)
    throw new InputError(`cannot listen on ${host}:${port}: ${reason}`, { cause })
  }
}
