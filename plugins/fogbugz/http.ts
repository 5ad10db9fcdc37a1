import http from 'node:http'
import https from 'node:https'
import { z } from '@muster-auth/sdk'

const MAX_RESPONSE_LENGTH = 256 * 1024

export interface Connection {
  readonly url: URL
  readonly ca: string | undefined
  readonly signal: AbortSignal
}

const envelopeSchema = z.object({
  response: z.union([z.looseObject({}), z.literal('').transform(() => ({}))]),
})

/** This avoids `fetch`, which cannot use a private CA. It follows no redirect. */
function sendRequest(
  { url, ca, signal }: Connection,
  form?: Record<string, string>,
): Promise<http.IncomingMessage> {
  const { request } = url.protocol === 'https:' ? https : http
  const post = form && { method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded' } }
  return new Promise((resolve, reject) => {
    request(url, { ...post, ca, rejectUnauthorized: true, agent: false, signal }, resolve)
      .on('error', ({ message }) => reject(new Error(`Cannot reach FogBugz: ${message}`)))
      .end(new URLSearchParams(form).toString())
  })
}

async function parseXml(xml: string): Promise<object | undefined> {
  // FogBugz declares no entities, so none are expanded.
  if (xml.includes('<!ENTITY')) return undefined
  const { XMLParser } = await import('fast-xml-parser')
  const parser = new XMLParser({ ignoreAttributes: false, parseTagValue: false, htmlEntities: true })
  try {
    return envelopeSchema.safeParse(parser.parse(xml, true)).data?.response
  } catch {
    // The parser's message quotes the response, which may contain a token.
    return undefined
  }
}

/** Returns the content of the `<response>` element. A form is sent by POST, which keeps secrets out of URLs. */
export async function requestXml(connection: Connection, form?: Record<string, string>): Promise<object> {
  const response = await sendRequest(connection, form)
  let xml = ''
  for await (const text of response.setEncoding('utf8')) {
    xml += text
    if (xml.length > MAX_RESPONSE_LENGTH) throw new Error('The answer of FogBugz is too long.')
  }
  const { statusCode = 500 } = response
  const content = await parseXml(xml)
  // FogBugz may not always send its errors with the status 200.
  if (content && (statusCode === 200 || (statusCode < 500 && 'error' in content))) return content
  throw new Error(`FogBugz answered HTTP ${statusCode}, without a response of its XML API.`)
}
