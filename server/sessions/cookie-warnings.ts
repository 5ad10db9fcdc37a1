// A browser that withholds a cookie reports no error: `login` succeeds, and the next request is anonymous.
import { uniq } from 'es-toolkit'
import type { Config } from '../platform/config.ts'

interface CookieWarning {
  readonly setting: string
  readonly message: string
}

const ADVICE =
  'Serve the front end and Muster under one domain and scheme, such as https://app.example.org and https://auth.example.org'

/** To a browser, a site is a scheme and a registrable domain. Only the Public Suffix List knows where that begins. */
async function getSite(url: string): Promise<string> {
  const { getDomain } = await import('tldts')
  const { protocol, hostname } = new URL(url)
  return `${protocol}//${getDomain(hostname, { allowPrivateDomains: true }) ?? hostname}`
}

/** Finds the settings with which browsers may not send the session cookie. */
export async function listCookieWarnings(config: Config): Promise<CookieWarning[]> {
  const { sessions, extractors, publicUrl, frontend, allowedOrigins } = config
  if (extractors && !extractors.includes('cookie')) return []
  if (sessions.sameSite === 'none') {
    const message = `With "none", a front end on another site needs third-party cookies. In a browser that blocks them, a login succeeds and the next request is anonymous. ${ADVICE}, and use "lax".`
    return [{ setting: 'sessions.sameSite', message }]
  }
  // Without `publicUrl`, it is not known under which name browsers reach the server.
  if (!publicUrl) return []

  const frontendOrigin = frontend.url && new URL(frontend.url).origin
  const warnings: CookieWarning[] = []
  for (const origin of uniq([frontendOrigin ?? [], allowedOrigins].flat())) {
    if ((await getSite(origin)) === (await getSite(publicUrl))) continue
    warnings.push({
      setting: origin === frontendOrigin ? 'frontend.url' : 'allowedOrigins',
      message: `${origin} is on another site than ${publicUrl}, so its pages cannot use the session cookie: a login succeeds and the next request is anonymous. ${ADVICE}. Pages that use only API tokens are not affected.`,
    })
  }
  return warnings
}
