import http from 'node:http'
import https from 'node:https'
import { z } from '@muster-auth/sdk'
import { XMLParser } from 'fast-xml-parser'

const LONGEST_ANSWER = 256 * 1024

export interface Connection {
  readonly url: URL
  readonly ca: string | undefined
  readonly signal: AbortSignal
}

const envelope = z.object({ response: z.union([z.looseObject({}), z.literal('').transform(() => ({}))]) })

/** Not by `fetch`, which takes no private CA. It follows no redirect. */
function send({ url, ca, signal }: Connection, form?: Record<string, string>): Promise<http.IncomingMessage> {
  const { request } = url.protocol === 'https:' ? https : http
  const post = form && { method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded' } }
  return new Promise((resolve, reject) => {
    request(url, { ...post, ca, rejectUnauthorized: true, agent: false, signal }, resolve)
      .on('error', ({ message }) => reject(new Error(`Cannot reach FogBugz: ${message}`)))
      .end(new URLSearchParams(form).toString())
  })
}

function parse(xml: string): object | undefined {
  // FogBugz declares no entities, so none are expanded.
  if (xml.includes('<!ENTITY')) return undefined
  const parser = new XMLParser({ ignoreAttributes: false, parseTagValue: false, htmlEntities: true })
  try {
    return envelope.safeParse(parser.parse(xml, true)).data?.response
  } catch {
    // The parser's message quotes the answer, which may hold a token.
    return undefined
  }
}

/** What is inside the `<response>` to a GET, or with a form to a POST, which keeps secrets out of URLs. */
export async function exchange(connection: Connection, form?: Record<string, string>): Promise<object> {
  const response = await send(connection, form)
  let xml = ''
  for await (const text of response.setEncoding('utf8')) {
    xml += text
    if (xml.length > LONGEST_ANSWER) throw new Error('The answer of FogBugz is too long.')
  }
  const { statusCode = 500 } = response
  const content = parse(xml)
  // It is not known whether errors always come with 200.
  if (content && (statusCode === 200 || (statusCode < 500 && 'error' in content))) return content
  throw new Error(`FogBugz answered HTTP ${statusCode}, without a response of its XML API.`)
}
