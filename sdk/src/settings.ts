import { z } from 'zod'

/**
 * Validates the settings that an operator passed to a plugin's factory, and fills in their defaults. An
 * invalid setting stops the server from starting, with a message that names the plugin and the setting.
 *
 * @example
 * const settings = z.strictObject({ url: z.url(), retries: z.int().default(3) })
 * export function wiki(given: z.input<typeof settings>) {
 *   const { url, retries } = parseSettings('wiki', settings, given)
 * }
 */
export function parseSettings<Schema extends z.ZodType>(
  pluginId: string,
  schema: Schema,
  given: unknown,
): z.output<Schema> {
  const result = schema.safeParse(given ?? {})
  if (result.success) return result.data
  const lines = result.error.issues.map(
    ({ path, message }) => `  ${z.core.toDotPath(path) || 'settings'}: ${message}`,
  )
  throw new Error(`The settings of the plugin "${pluginId}" are not valid:\n${lines.join('\n')}`)
}
