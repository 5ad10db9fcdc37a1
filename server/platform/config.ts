import type { Plugin } from '@muster-auth/sdk'
import { z } from 'zod'
import { httpSettings } from './http/settings.ts'
import { limitSettings } from './limits/settings.ts'
import { retentionDays, timeoutMs } from './setting-types.ts'

export const ROLES = ['all', 'api', 'worker'] as const

/** The settings that the platform itself reads. docs/configuration.md says where each is described. */
export const platformSettings = {
  ...httpSettings,
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  role: z.enum(ROLES).default('all'),
  shutdown: z
    .strictObject({
      noticeMs: z.int().min(0).max(600_000).default(0),
      timeoutMs: z.int().min(1000).max(3_600_000).default(10_000),
    })
    .prefault({}),
  metrics: z
    .strictObject({
      token: z
        .string()
        .regex(/^[!-~]{16,}$/, 'Expected at least 16 ASCII characters, without spaces')
        .optional(),
      public: z.boolean().default(false),
    })
    .refine((metrics) => !(metrics.public && metrics.token), 'Give either "token" or "public"')
    .prefault({}),
  // The plugin host checks each one, so that its errors can name the plugin.
  plugins: z.array(z.custom<Plugin>()).default([]),
  disabledPlugins: z.array(z.string()).default([]),
  limits: limitSettings,
  timeouts: z
    .strictObject({
      changeMs: timeoutMs.default(60_000),
      lockWaitMs: timeoutMs.default(120_000),
      pluginTransactionMs: timeoutMs.default(10_000),
      pluginRequestMs: timeoutMs.default(300_000),
      pluginBlockingMs: timeoutMs.default(5000),
    })
    .prefault({}),
  events: z.strictObject({ retentionDays: retentionDays.default(30) }).prefault({}),
  subscriptions: z
    .strictObject({ stallTimeoutMs: z.int().min(1).max(3_600_000).default(30_000) })
    .prefault({}),
}

/** The values of some settings once they have been checked and their defaults filled in. */
export type ParsedSettings<Settings extends z.ZodRawShape> = z.output<z.ZodObject<Settings>>

/** The checked configuration. Each feature's `settings.ts` adds its own settings to this interface. */
export interface Config extends ParsedSettings<typeof platformSettings> {}

/** Formats each issue as one line that starts with the name of its setting. */
export function describeIssues(issues: readonly z.core.$ZodIssue[]): string {
  return issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => `  ${z.core.toDotPath([...issue.path, key])}: There is no such setting`)
        : `  ${z.core.toDotPath(issue.path) || '(the whole)'}: ${issue.message}`,
    )
    .join('\n')
}
