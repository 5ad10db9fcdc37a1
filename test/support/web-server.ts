import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { createCertificates } from './certificates.ts'

type Request = Pick<http.IncomingMessage, 'method' | 'url' | 'headers'> & { body: string }

/** A web server on loopback for the current test. With `tls`, its certificate is from a private CA. */
export async function startWebServer(
  answer: (request: Request, response: http.ServerResponse) => unknown,
  { tls = false } = {},
) {
  const certificates = tls ? await createCertificates() : undefined
  const server = certificates ? https.createServer(certificates) : http.createServer()
  const requests: Request[] = []
  server.on('request', (incoming, response) => {
    void text(incoming).then((body) => {
      const request = { method: incoming.method, url: incoming.url, headers: incoming.headers, body }
      requests.push(request)
      return answer(request, response)
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const stop = () => server.close().closeAllConnections()
  onTestFinished(stop)
  const { port } = server.address() as AddressInfo
  const start = () => once(server.listen(port, '127.0.0.1'), 'listening')
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, ca: certificates?.ca, requests, start, stop }
}
