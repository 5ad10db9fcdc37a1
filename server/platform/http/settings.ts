import ipaddr from 'ipaddr.js'
import { z } from 'zod'
import { timeoutMs } from '../setting-types.ts'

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

const order = z
  .array(z.string())
  .refine((names) => new Set(names).size === names.length, 'A name is listed twice')

const limit = (attempts: number) =>
  z
    .strictObject({
      attempts: z.int().min(1).max(1e9).default(attempts),
      windowMinutes: z.number().positive().max(525_600).default(15),
    })
    .prefault({})

/** The settings that docs/sessions.md and docs/backends.md describe. */
export const loginSettings = {
  allowedOrigins: z.array(origin).default([]),
  trustProxy: z.array(network).default([]),
  backends: order.optional(),
  extractors: order.optional(),
  sessions: z
    .strictObject({
      lifetimeDays: z.number().positive().max(400).default(14),
      store: z.string().default('database'),
      sameSite: z.enum(['lax', 'none']).default('lax'),
      afterLogin: destination.optional(),
      afterLogout: destination.optional(),
    })
    .prefault({}),
  login: z
    .strictObject({
      perAccount: limit(10),
      perAddress: limit(100),
      timeoutMs: timeoutMs.default(10_000),
    })
    .prefault({}),
  backendSync: z
    .strictObject({
      maxLosses: z.int().min(0).default(5),
      maxLossShare: z.number().min(0).max(1).default(0.1),
    })
    .prefault({}),
}
