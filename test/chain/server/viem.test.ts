import { http, webSocket } from 'viem'
import { describe } from 'vitest'
import { startServer } from '../../../chain/server/index.js'
import { viemScenarios } from '../rpc/viem-scenarios.js'

const serve = () => startServer({ simulator: { onWarning() {} } })

describe('viem over HTTP', () => {
  viemScenarios(async () => {
    const { url, close } = await serve()
    return { transport: http(url, { retryCount: 0 }), close }
  })
})

describe('viem over WebSocket', () => {
  viemScenarios(async () => {
    const { webSocketUrl, close } = await serve()
    const options = { retryCount: 0, reconnect: false, keepAlive: false }
    return { transport: webSocket(webSocketUrl, options), close }
  })
})
