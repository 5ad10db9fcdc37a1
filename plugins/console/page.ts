import { randomBytes } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { escape } from 'es-toolkit'
import { resolveBuiltFile } from './files.ts'
import type { Settings } from './settings.ts'
import { PORTRAIT_HOST, type Site } from './site.ts'

const buildContentSecurityPolicy = ({ portraits }: Settings, nonce: string) =>
  [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    `img-src 'self'${portraits ? ` ${PORTRAIT_HOST}` : ''}`,
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'self'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ')

function renderHead({ name, portraits, pages, colors }: Settings, basePath: string, nonce: string): string {
  const site: Site = { name, portraits, pages }
  const brand = Object.entries(colors).flatMap(([role, color]) => (color ? `--brand-${role}:${color}` : []))
  return [
    `<base href="${escape(basePath)}">`,
    `<title>${escape(name)}</title>`,
    '<link rel="icon" href="console/logo">',
    // React Aria looks here for the nonce of the two style elements that it adds.
    `<meta property="csp-nonce" nonce="${nonce}">`,
    `<style nonce="${nonce}">html:root{${brand.join(';')}}</style>`,
    `<meta name="site" content="${escape(JSON.stringify(site))}">`,
  ].join('\n')
}

/**
 * Serves the single HTML page, in which the app renders whatever the URL asks for. `basePath` is the path under
 * which the server is mounted.
 */
export async function servePage(settings: Settings, basePath: string): Promise<Response> {
  const nonce = randomBytes(16).toString('base64')
  const html = await readFile(resolveBuiltFile('index.html'), 'utf8')
  return new Response(
    html.replace('<!-- site -->', () => renderHead(settings, basePath, nonce)),
    {
      headers: {
        'content-type': 'text/html; charset=utf-8',
        'content-security-policy': buildContentSecurityPolicy(settings, nonce),
        // The URLs of links in emails contain a secret token.
        'referrer-policy': 'no-referrer',
      },
    },
  )
}
