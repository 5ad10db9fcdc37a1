import type { Extracted } from '@muster-auth/sdk'
import { toRequestDetails } from '../login/backends.ts'
import type { App } from '../platform/app.ts'
import { SetupError } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import { parseBearerToken } from '../platform/http/authorization.ts'
import { readCookie } from '../platform/http/cookies.ts'
import { collectContributions } from '../platform/plugins/host.ts'
import { SESSION_COOKIE } from './lifecycle.ts'

export type RequestCredentials = Extracted | { readonly cookie: string }

type Extractor = (
  caller: Caller,
  app: App,
) => RequestCredentials | undefined | Promise<RequestCredentials | undefined>

const bearer: Extractor = ({ authorization }) => {
  const token = parseBearerToken(authorization)
  return token === undefined ? undefined : { token }
}

const basic: Extractor = ({ authorization = '' }) => {
  const encoded = /^Basic +(.*)$/is.exec(authorization)?.[1]
  if (encoded === undefined) return undefined
  const [identifier, ...password] = Buffer.from(encoded, 'base64').toString().split(':')
  return { credentials: { identifier, password: password.join(':') } }
}

const cookie: Extractor = (caller, { config }) => {
  const value = readCookie(config, caller, SESSION_COOKIE)
  return value ? { cookie: value } : undefined
}

/** The extractors that are turned on, in their order. */
export function listExtractors(app: App): Extractor[] {
  const fromPlugins = collectContributions(app.plugins, ({ extractors }) => extractors)
  const all = new Map(Object.entries({ bearer, basic, cookie }))
  for (const { id, plugin, definition } of fromPlugins.values()) {
    all.set(id, (caller) =>
      app.plugins
        .call(
          plugin,
          { part: `extractor ${id}`, timeoutMs: app.config.login.timeoutMs, isFrequent: true },
          (context) => definition.extract(toRequestDetails(caller), context),
        )
        .catch((error: unknown) => {
          // An extractor sees every request, so a broken extractor would otherwise lock everyone out.
          app.log.error({ err: error, plugin: plugin.id, extractor: id }, 'An extractor failed')
          return undefined
        }),
    )
  }
  return (app.config.extractors ?? ['bearer', ...fromPlugins.keys(), 'cookie']).map((id) => {
    const extract = all.get(id)
    if (extract) return extract
    throw new SetupError(
      `extractors: There is no extractor "${id}". There are: ${[...all.keys()].join(', ')}.`,
    )
  })
}

/**
 * The extractors that count for a caller. A browser adds cookies, Basic credentials and certificates to the requests
 * of any site. So for a page on another site only a bearer token counts, because the page itself must supply it.
 */
export const listExtractorsFor = (app: App, caller: Caller): Extractor[] =>
  listExtractors(app).filter((each) => !caller.isForeign || each === bearer)
