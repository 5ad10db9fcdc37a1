import { z } from 'zod'
import { features } from './features.ts'
import { describeIssues, type Config } from './platform/config.ts'
import { SetupError } from './platform/errors.ts'
import { mergeSettings } from './platform/feature.ts'

export const configSchema = z.strictObject(mergeSettings(features))

/** The settings as an operator writes them. docs/configuration.md describes each. */
export type MusterConfig = z.input<typeof configSchema>

export function parseConfig(input: unknown): Config {
  const result = configSchema.safeParse(input)
  if (result.success) return result.data
  throw new SetupError(`The configuration is not valid:\n${describeIssues(result.error.issues)}`)
}
