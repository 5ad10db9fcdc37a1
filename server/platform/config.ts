import type { Plugin } from '@muster-auth/sdk'
import { z } from 'zod'
import { accountSettings, configuredUsers, frontendSettings } from '../accounts/settings.ts'
import { auditLogSettings } from '../audit-log/settings.ts'
import { serviceSettings } from '../services/settings.ts'
import { smartGroupSettings } from '../smart-groups/settings.ts'
import { SetupError } from './errors.ts'
import { loginSettings } from './http/settings.ts'
import { limitSettings } from './limits/settings.ts'
import { httpUrl, retentionDays, timeoutMs } from './setting-types.ts'
import { operationSettings } from './settings/operation.ts'

export const configSchema = z.strictObject({
  host: z.string().min(1).default('127.0.0.1'),
  port: z.int().min(0).max(65_535).default(4000),
  publicUrl: httpUrl.transform((url) => url.replace(/\/+$/, '')).optional(),
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  ...operationSettings,
  graphiql: z.boolean().default(true),
  accounts: accountSettings,
  frontend: frontendSettings,
  admins: configuredUsers,
  managers: configuredUsers,
  auditLog: auditLogSettings,
  // The plugin host checks each one, so that its errors can name the plugin.
  plugins: z.array(z.custom<Plugin>()).default([]),
  disabledPlugins: z.array(z.string()).default([]),
  ...loginSettings,
  services: serviceSettings,
  limits: limitSettings,
  events: z.strictObject({ retentionDays: retentionDays.default(30) }).prefault({}),
  notifications: z.strictObject({ retentionDays: retentionDays.default(180) }).prefault({}),
  subscriptions: z
    .strictObject({ stallTimeoutMs: z.int().min(1).max(3_600_000).default(30_000) })
    .prefault({}),
  webhooks: z
    .strictObject({
      allowedOrigins: z
        .array(httpUrl.transform((url) => new URL(url).origin))
        .default(
          ['discord', 'ptb.discord', 'canary.discord', 'discordapp'].map((name) => `https://${name}.com`),
        ),
      timeoutMs: timeoutMs.default(10_000),
    })
    .prefault({}),
  filters: z.strictObject({ timeoutMs: timeoutMs.default(5000) }).prefault({}),
  ...smartGroupSettings,
})

/** The settings as an operator writes them. docs/configuration.md describes each. */
export type MusterConfig = z.input<typeof configSchema>

export type Config = z.output<typeof configSchema>

/** Types the default export of `muster.config.ts`. */
export function defineConfig(config: MusterConfig): MusterConfig {
  return config
}

export function parseConfig(input: unknown): Config {
  const result = configSchema.safeParse(input)
  if (result.success) return result.data
  throw new SetupError(`The configuration is not valid:\n${describeIssues(result.error.issues)}`)
}

/** One line for each issue, starting with the name of its setting. */
export function describeIssues(issues: readonly z.core.$ZodIssue[]): string {
  return issues
    .flatMap((issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => `  ${z.core.toDotPath([...issue.path, key])}: There is no such setting`)
        : `  ${z.core.toDotPath(issue.path) || '(the whole)'}: ${issue.message}`,
    )
    .join('\n')
}
