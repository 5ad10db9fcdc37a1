import ipaddr from 'ipaddr.js'
import { z } from 'zod'
import { httpUrl } from '../setting-types.ts'

const origin = z
  .string()
  .refine(
    (text) =>
      /^https?:/.test(text) && !text.includes('*') && URL.parse(text)?.href === `${URL.parse(text)?.origin}/`,
    'Expected an origin without a path or a wildcard, such as https://app.example.org',
  )
  .transform((text) => new URL(text).origin)

const network = z
  .union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'Expected an address or a range, such as 10.0.0.0/8')
  .transform((text) =>
    ipaddr.parseCIDR(text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`),
  )

const destination = z
  .string()
  .refine(
    (text) => /^\/(?![/\\])/.test(text) || (/^https?:/.test(text) && URL.canParse(text)),
    'Expected a path such as /home, or an http or https URL',
  )

const tokenRoute = (path: string) =>
  z
    .string()
    .regex(/^\/\S*\{token\}\S*$/, 'Expected a path that starts with / and holds {token}')
    .default(`${path}?token={token}`)

const pageRoute = (path: string) =>
  z
    .string()
    .regex(/^\/\S*$/, 'Expected a path that starts with /')
    .default(path)

const frontend = z
  .strictObject({
    url: httpUrl.regex(/^[^?#]*$/, 'A query or a fragment belongs in the routes').optional(),
    activationRoute: tokenRoute('/activate'),
    verificationRoute: tokenRoute('/verify'),
    resetRoute: tokenRoute('/reset-password'),
    loginRoute: pageRoute('/login'),
    emailsRoute: pageRoute('/account/emails'),
    phonesRoute: pageRoute('/account/phones'),
    charactersRoute: pageRoute('/characters'),
  })
  .prefault({})

/** The settings of the HTTP server. `sessions` and `frontend` are here because its cookies and redirects read them. */
export const httpSettings = {
  host: z.string().min(1).default('127.0.0.1'),
  port: z.int().min(0).max(65_535).default(4000),
  publicUrl: httpUrl.transform((url) => url.replace(/\/+$/, '')).optional(),
  graphiql: z.boolean().default(true),
  allowedOrigins: z.array(origin).default([]),
  trustProxy: z.array(network).default([]),
  persistedQueries: z
    .strictObject({
      // The cache reserves room for this many entries when the server starts.
      maxCount: z.int().min(1).max(1_000_000).default(1000),
      maxBytes: z
        .int32()
        .min(1)
        .default(4 * 2 ** 20),
    })
    .prefault({}),
  frontend,
  sessions: z
    .strictObject({
      lifetimeDays: z.number().positive().max(400).default(14),
      store: z.string().default('database'),
      sameSite: z.enum(['lax', 'none']).default('lax'),
      afterLogin: destination.optional(),
      afterLogout: destination.optional(),
    })
    .prefault({}),
}
