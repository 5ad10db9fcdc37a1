import { z } from 'zod'

/**
 * The settings that most backends pass on to the operator, to be extended with a plugin's own. With `name` as the
 * id of both plugin and backend, the plugin can be configured twice. The others are options of `defineBackend`.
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
