import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import { Endpoint, resultOf } from '../../../chain/fork/endpoint.js'
import { type FaultyProxy, startProxy } from './proxy.js'

const patience = { firstDelayMs: 1, retries: 3 }
const echo = () => startProxy(async ({ params }) => params[0])

async function echoes(endpoint: Endpoint, count: number) {
  const answers = await endpoint.batch(Array.from({ length: count }, (_, index) => ['echo', index]))
  return answers.map((answer) => resultOf(answer).value)
}

function failing(proxy: FaultyProxy, times: number, fault: (response: any, body: any) => unknown) {
  proxy.httpFault = (response, body) => {
    if (proxy.requests.length > times) return false
    fault(response, body)
    return true
  }
}

describe('retries', () => {
  const limited = (id: number | null) => ({
    id,
    error: { code: -32005, message: 'rate limit exceeded' },
  })

  test.each([
    ['429', (response: any) => response.writeHead(429).end()],
    ['503', (response: any) => response.writeHead(503).end('<html>')],
    ['a cut connection', (response: any) => response.destroy()],
    ['a cut answer', (response: any) => response.end('[{"id":')],
    ['a rate limit on the batch', (response: any) => response.end(JSON.stringify(limited(null)))],
    [
      'a rate limit on each call',
      (response: any, body: any) =>
        response.end(JSON.stringify(body.map(({ id }: any) => limited(id)))),
    ],
  ])('get past %s, and give up by name', async (_, fault) => {
    const proxy = await echo()
    failing(proxy, 3, fault)
    expect(await echoes(new Endpoint(proxy.url, patience), 2)).toEqual([0, 1])

    failing(proxy, 99, fault)
    await expect(echoes(new Endpoint(proxy.url, patience), 2)).rejects.toThrow(
      'did not answer echo in 4 attempts',
    )
    expect(proxy.requests).toHaveLength(8)
  })

  test('get past a time-out', async () => {
    const proxy = await echo()
    failing(proxy, 1, () => undefined)
    const endpoint = new Endpoint(proxy.url, { ...patience, retries: 20, timeoutMs: 200 })
    expect(await echoes(endpoint, 1)).toEqual([0])
    expect(proxy.requests.length).toBeGreaterThan(1)
  })

  test('wait as long as Retry-After says', async () => {
    const proxy = await echo()
    failing(proxy, 1, (response) => response.writeHead(429, { 'retry-after': '1' }).end())
    const start = performance.now()
    await echoes(new Endpoint(proxy.url, patience), 1)
    expect(performance.now() - start).toBeGreaterThan(990)
  })

  test('ask again only for what a batch left out', async () => {
    const proxy = await echo()
    failing(proxy, 1, (response) => response.end('[{"id":1,"result":1}]'))
    expect(await echoes(new Endpoint(proxy.url, patience), 3)).toEqual([0, 1, 2])
    expect(proxy.requests.map((calls) => calls.length)).toEqual([3, 2])
  })

  test.each([
    [401, 'refused the credentials'],
    [403, 'refused echo: HTTP status 403'],
    [307, 'redirects'],
  ])('are not spent on status %i', async (status, message) => {
    const proxy = await echo()
    failing(proxy, 99, (response) => response.writeHead(status, { location: '/moved' }).end())
    await expect(echoes(new Endpoint(proxy.url, patience), 1)).rejects.toThrow(message)
    expect(proxy.requests).toHaveLength(1)
  })
})

test.each([10, 1])('batches shrink to a limit of %i', async (limit) => {
  const proxy = await echo()
  proxy.httpFault = (response, body) => {
    if (!Array.isArray(body) || body.length <= limit) return false
    response.end('{"id":null,"error":{"code":-32600,"message":"batch too large"}}')
    return true
  }
  expect(await echoes(new Endpoint(proxy.url, patience), 30)).toEqual([...Array(30).keys()])
})

describe('credentials', () => {
  const secrets = [
    'someone',
    'p@ss-word',
    'p%40ss-word',
    'path-key-123',
    'query-key-456',
    btoa('someone:p@ss-word'),
  ]
  const withSecrets = (url: string) =>
    `${url.replace('//', '//someone:p%40ss-word@')}/v2/path-key-123?apikey=query-key-456`
  const expectNoSecret = (value: unknown) => {
    const text = inspect(value, { depth: 9, showHidden: true })
    expect(secrets.filter((secret) => text.includes(secret))).toEqual([])
  }

  test('are sent, and taken out of what the endpoint echoes', async () => {
    const proxy = await echo()
    const seen: unknown[] = []
    proxy.httpFault = (response, { id }, { url, headers }) => {
      seen.push(url, headers.authorization)
      const message = `bad key ${secrets.join(' ')} at ${url}`
      response.end(JSON.stringify({ id, error: { code: -1, message, data: { message } } }))
      return true
    }
    const endpoint = new Endpoint(withSecrets(proxy.url), patience)
    const error = await echoes(endpoint, 1).catch((error) => error)

    expect(seen).toEqual(['/v2/path-key-123?apikey=query-key-456', `Basic ${secrets.at(-1)}`])
    expect(error.message).toContain(`${proxy.url} refused echo: bad key ***`)
    expectNoSecret([error, endpoint])
  })

  test('stay out of a failure to connect', async () => {
    const proxy = await echo()
    failing(proxy, 99, (response) => response.destroy())
    const error = await echoes(new Endpoint(withSecrets(proxy.url), patience), 1).catch(
      (error) => error,
    )
    expect(error.name).toBe('EndpointError')
    expectNoSecret(error)
  })

  test.each(['ws://127.0.0.1', 'http://[', 'nothing'])('stay out of the refusal of %s', (url) => {
    const open = () => new Endpoint(withSecrets(url))
    expect(open).toThrow("the endpoint's URL")
    expect(open).not.toThrow('key-')
  })
})
