import type { IncomingMessage, ServerResponse } from 'node:http'
import { text } from 'node:stream/consumers'
import type { App } from '../app.ts'
import { createContext, type Authenticate, type Context } from '../graphql/context.ts'
import { httpCaller } from './caller.ts'

export interface Page {
  readonly status: number
  readonly html: string
}

/** A path that shows a form and takes it back. A form sent by a foreign page counts as anonymous. */
export interface PageRoute {
  readonly path: string
  /** Must change nothing: mail scanners and link previews fetch whatever they see. */
  show(parameters: URLSearchParams): Promise<Page>
  submit(context: Context, parameters: URLSearchParams, form: URLSearchParams): Promise<Page>
}

const LARGEST_FORM_BYTES = 64 * 1024

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy':
    "default-src 'none'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // The URL holds a secret.
  'referrer-policy': 'no-referrer',
}

export async function servePage(
  app: App,
  authenticate: Authenticate,
  route: PageRoute,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const parameters = new URLSearchParams(request.url?.slice(route.path.length))
  const send = ({ status, html }: Page) => void response.writeHead(status, HEADERS).end(html)
  if (request.method === 'GET' || request.method === 'HEAD') return send(await route.show(parameters))
  if (request.method !== 'POST') return void response.writeHead(405, { allow: 'GET, HEAD, POST' }).end()

  const length = request.headers['content-length']
  if (length === undefined) return void response.writeHead(411).end()
  if (Number(length) > LARGEST_FORM_BYTES) return void response.writeHead(413).end()
  const form = new URLSearchParams(await text(request))
  const context = await createContext(app, authenticate, httpCaller(app.config, request, response))
  send(await route.submit(context, parameters, form))
}
