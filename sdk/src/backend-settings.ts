import { z } from 'zod'

/**
 * Returns a schema for the settings that most backends offer to the operator. Extend it with your plugin's
 * own settings. Use `name` as the id of both the plugin and the backend, so that the plugin can be configured
 * more than once. The other settings are options of `defineBackend`.
 *
 * @example
 * const schema = backendSettings('badge').extend({ url: z.url() })
 * const { name, url, ...options } = parseSettings('badge', schema, given)
 * definePlugin({ id: name, backends: [defineBackend({ id: name, ...options, credentials, authenticate })] })
 */
export const backendSettings = (defaultName: string) =>
  z.strictObject({
    name: z.string().default(defaultName),
    title: z.string().min(1).optional(),
    createUsers: z.boolean().optional(),
    linkExisting: z.enum(['username', 'email']).optional(),
    timeoutMs: z.int().min(1).max(600_000).optional(),
  })
