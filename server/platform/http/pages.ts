import type { IncomingMessage, ServerResponse } from 'node:http'
import type { App } from '../app.ts'
import { createContext, type Authenticate, type Context } from '../graphql/context.ts'
import { httpCaller } from './caller.ts'
import { readBody } from './fetch.ts'

export interface HtmlPage {
  readonly status: number
  readonly html: string
}

/** A path that shows a form and handles its submission. A form sent by a foreign page counts as anonymous. */
export interface PageRoute {
  readonly path: string
  /** This must change nothing, because mail scanners and link previews fetch every link that they see. */
  show(parameters: URLSearchParams): Promise<HtmlPage>
  submit(context: Context, parameters: URLSearchParams, form: URLSearchParams): Promise<HtmlPage>
}

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy':
    "default-src 'none'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // The URL contains a secret.
  'referrer-policy': 'no-referrer',
}

export async function servePage(
  app: App,
  authenticate: Authenticate,
  route: PageRoute,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const caller = httpCaller(app.config, request, response)
  app.rateLimiter.countAddress(caller.address)
  const parameters = new URLSearchParams(request.url?.slice(route.path.length))
  const sendPage = ({ status, html }: HtmlPage) => void response.writeHead(status, HEADERS).end(html)
  if (request.method === 'GET' || request.method === 'HEAD') return sendPage(await route.show(parameters))
  if (request.method !== 'POST') return void response.writeHead(405, { allow: 'GET, HEAD, POST' }).end()

  const form = new URLSearchParams(String(await readBody(request, app.config.limits)))
  sendPage(await route.submit(await createContext(app, authenticate, caller), parameters, form))
}
