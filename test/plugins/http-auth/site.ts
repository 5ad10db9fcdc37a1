import { startWebServer } from '../../support/web-server.ts'

export const basic = (pair: string) => `Basic ${Buffer.from(pair).toString('base64')}`

/** A page that opens to these pairs of `name:password`. */
export const startProtectedSite = (pairs: string[], options = {}) =>
  startWebServer(
    ({ headers }, response) =>
      response.writeHead(pairs.map(basic).includes(headers.authorization!) ? 200 : 401).end(),
    options,
  )
