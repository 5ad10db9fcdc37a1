import type { Fact, Plugin } from '@muster-auth/sdk'
import { z } from 'zod'
import { describeIssues } from '../config.ts'
import { SetupError } from '../errors.ts'

const FACTS = { characters: 0, mainCharacter: 0, state: 0, groups: 0, serviceAccounts: 0 } satisfies Record<
  Fact,
  0
>

const id = z
  .string()
  .max(40)
  .regex(/^[a-z][a-z\d]*(-[a-z\d]+)*$/, 'Expected lower-case words joined by hyphens')
const callable = z.custom((value) => typeof value === 'function', 'Expected a function')
// By shape, because a plugin may bring its own copy of zod.
const zodSchema = z.custom(
  (value) => typeof value === 'object' && value !== null && 'safeParse' in value && 'toJSONSchema' in value,
  'Expected a zod schema',
)

function listOf<Key extends string, Item extends z.ZodType<Record<Key, string>>>(key: Key, item: Item) {
  return z
    .array(item)
    .superRefine((items, context) => {
      for (const [index, each] of items.entries()) {
        if (items.findIndex((other) => other[key] === each[key]) === index) continue
        context.addIssue({ code: 'custom', path: [index, key], message: `"${each[key]}" is used twice` })
      }
    })
    .optional()
}

const manifest = z.strictObject({
  id,
  filters: listOf(
    'id',
    z.object({
      id,
      name: z.string().min(1),
      description: z.string(),
      config: zodSchema,
      needs: z.array(z.enum(Object.keys(FACTS))),
      auditFilter: callable,
      processFilter: callable.optional(),
    }),
  ),
  migrations: listOf('name', z.object({ name: z.string().min(1).max(255), sql: z.string() })),
})

/** Stops the start if a plugin is not what the SDK describes. JavaScript plugins have no compiler to say so. */
export function checkPlugin(plugin: Plugin, position: number): void {
  if (typeof plugin === 'function') {
    throw new SetupError(`plugins[${position}] is a function. Call it, and list the plugin that it returns.`)
  }
  const result = manifest.safeParse(plugin)
  if (result.success) return
  const name = z.object({ id: z.string() }).safeParse(plugin).data?.id ?? `plugins[${position}]`
  throw new SetupError(`The plugin "${name}" is not valid:\n${describeIssues(result.error.issues)}`)
}
