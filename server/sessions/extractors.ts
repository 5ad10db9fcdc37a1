import type { Extracted } from '@muster-auth/sdk'
import { requestOf } from '../login/login.ts'
import type { App } from '../platform/app.ts'
import { SetupError } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import { readCookie } from '../platform/http/cookies.ts'
import { contributions } from '../platform/plugins/host.ts'
import { withTimeout } from '../platform/time.ts'
import { SESSION_COOKIE } from './lifecycle.ts'

export type Found = Extracted | { readonly cookie: string }

type Extract = (caller: Caller, app: App) => Found | undefined | Promise<Found | undefined>

const bearer: Extract = ({ authorization = '' }) => {
  const token = /^Bearer +(.*)$/is.exec(authorization)?.[1]
  return token === undefined ? undefined : { token: token.trim() }
}

const basic: Extract = ({ authorization = '' }) => {
  const encoded = /^Basic +(.*)$/is.exec(authorization)?.[1]
  if (encoded === undefined) return undefined
  const [identifier, ...password] = Buffer.from(encoded, 'base64').toString().split(':')
  return { credentials: { identifier, password: password.join(':') } }
}

const cookie: Extract = (caller, { config }) => {
  const value = readCookie(config, caller, SESSION_COOKIE)
  return value ? { cookie: value } : undefined
}

/** The extractors that are turned on, in their order. */
export function extractorsOf(app: App): Extract[] {
  const added = contributions(app.plugins, ({ extractors }) => extractors)
  const all = new Map(Object.entries({ bearer, basic, cookie }))
  for (const { id, pluginId, definition, context } of added.values()) {
    all.set(id, (caller) =>
      withTimeout(app.config.login.timeoutMs, (signal) =>
        definition.extract(requestOf(caller), { ...context, signal }),
      ).catch((error: unknown) => {
        // It sees every request, so its fault would otherwise shut everyone out.
        app.log.error({ err: error, plugin: pluginId, extractor: id }, 'An extractor failed')
        return undefined
      }),
    )
  }
  return (app.config.extractors ?? ['bearer', ...added.keys(), 'cookie']).map((id) => {
    const extract = all.get(id)
    if (extract) return extract
    throw new SetupError(
      `extractors: There is no extractor "${id}". There are: ${[...all.keys()].join(', ')}.`,
    )
  })
}

/** The first credentials that an extractor finds in a request. */
export async function extractCredentials(app: App, caller: Caller): Promise<Found | undefined> {
  // A browser sends cookies, Basic credentials and certificates for any page. Only a token is the page's own.
  for (const extract of extractorsOf(app).filter((each) => !caller.isForeign || each === bearer)) {
    const found = await extract(caller, app)
    if (found) return found
  }
  return undefined
}
