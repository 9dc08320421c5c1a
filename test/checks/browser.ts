// Bundles the main entry with Vite, and has it mine a transfer in headless Chromium.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { build, createLogger } from 'vite'

const logger = createLogger('warn')
const warnings: string[] = []
logger.warn = (message) => warnings.push(message)
const bundle = await build({
  configFile: false,
  customLogger: logger,
  build: {
    write: false,
    chunkSizeWarningLimit: Number.POSITIVE_INFINITY,
    rollupOptions: { input: fileURLToPath(new URL('browser-page.ts', import.meta.url)) },
  },
})
assert.deepEqual(
  warnings.filter(
    (message) => message.includes('browser compatibility') && !message.includes('node_modules'),
  ),
  [],
)
assert.ok('output' in bundle)
const chunks = bundle.output.filter((file) => file.type === 'chunk')
const page = `<script>onerror = (message) => fetch('/result', { method: 'POST', body: message })</script>
<script type="module" src="/${chunks.find((chunk) => chunk.isEntry)?.fileName}"></script>`

const server = createServer(async (request, response) => {
  if (request.method === 'POST') server.emit('result', await text(request))
  const chunk = chunks.find(({ fileName }) => request.url === `/${fileName}`)
  response
    .setHeader('content-type', chunk ? 'text/javascript' : 'text/html')
    .end(chunk?.code ?? page)
})
await once(server.listen(0, '127.0.0.1'), 'listening')

const profile = mkdtempSync(join(tmpdir(), 'tempo-sim-browser-'))
const executable = process.env.CHROMIUM ?? 'chromium'
const browser = spawn(
  executable,
  [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
    ...[
      '--disable-background-networking',
      '--disable-component-update',
      `--user-data-dir=${profile}`,
    ],
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    '--remote-debugging-port=0',
    // Chromium refuses to start as root with its sandbox.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
  ],
  // A group of its own, so that its helper processes end with it and leave the profile alone.
  { stdio: 'ignore', detached: true },
)
browser.on('error', (cause) => {
  server.emit(
    'error',
    new Error(`cannot start ${executable}: install Chromium, or name it in CHROMIUM`, { cause }),
  )
})

try {
  const [result] = await once(server, 'result', { signal: AbortSignal.timeout(60_000) })
  assert.equal(result, 'success in block 1, balance 5')
  console.log(`In Chromium: ${result}`)
} finally {
  if (browser.pid && process.kill(-browser.pid, 'SIGKILL')) await once(browser, 'exit')
  server.close().closeAllConnections()
  rmSync(profile, { recursive: true, force: true, maxRetries: 5 })
}
