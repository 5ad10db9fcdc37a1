import type {
  MutationDefinition,
  Plugin,
  QueryDefinition,
  SubscriptionDefinition,
  UserFieldDefinition,
  z,
} from '@muster-auth/sdk'
import type { FieldMap, InputFieldMap } from '@pothos/core'
import { mapValues, uniq, upperFirst } from 'es-toolkit'
import { isSelf } from '../../platform/access/actor.ts'
import type { LoggedEvent } from '../../platform/events/catalogue.ts'
import { load, type BatchLoader, type Context } from '../../platform/graphql/context.ts'
import { attributeErrorsTo } from '../../platform/graphql/errors.ts'
import { mutation, type MutationResult } from '../../platform/graphql/mutation.ts'
import { createAudience } from '../../platform/graphql/stream.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { toLoggedEventType } from '../event-types.ts'
import { canSeeOtherUsers, getVisibility, toAuthScopes } from '../guard.ts'
import { callForRequest } from '../request-call.ts'
import { buildInputFields, buildOutputField, buildOutputFields } from './fields.ts'
import { prepareInput } from './input.ts'
import { toFieldSpec, toFieldSpecs, type PluginTypeRegistry } from './types.ts'

/** The fields that every streamed event has in addition to its data. */
const EVENT_FIELDS = ['cursor', 'createdAt', 'user']

export const toOutputSchema = (name: string, schema: z.ZodType) =>
  toJsonSchema(schema, 'output', `field "${name}"`)

export function addPluginQuery(
  registry: PluginTypeRegistry,
  plugin: Plugin,
  definition: QueryDefinition,
): void {
  const { name, description, guard, output } = definition
  const input = prepareInput(registry, definition)
  const spec = toFieldSpec(registry, toOutputSchema(name, output), upperFirst(name), 'output')
  // JSON Schema cannot say that the top-level value is optional, so the zod schema is asked.
  const isNullable = spec.isNullable || output.safeParse(undefined).success
  registry.builder.queryField(registry.prefix + name, (t) =>
    buildOutputField(
      t,
      { ...spec, isNullable, description },
      {
        args: buildInputFields({ field: t.arg }, input.specs),
        authScopes: toAuthScopes(guard, 'read'),
        resolve: (_root, args, context) =>
          attributeErrorsTo(plugin, async () => {
            const parsed = await input.parse(context.app, args)
            return callForRequest(context, { plugin, part: `query ${name}`, access: 'read' }, (call) =>
              definition.resolve(parsed, call),
            )
          }),
      },
    ),
  )
}

export function addPluginMutation(
  registry: PluginTypeRegistry,
  plugin: Plugin,
  definition: MutationDefinition,
): void {
  const { name, description, guard, isAttempt = false, output } = definition
  const input = prepareInput(registry, definition)
  const payload = mutation(registry.builder, registry.prefix + name, {
    description,
    isAttempt,
    authScopes: toAuthScopes(guard, 'write'),
    input:
      Object.keys(input.specs).length > 0
        ? (t): InputFieldMap => buildInputFields(t, input.specs)
        : undefined,
    run: (args, context) =>
      attributeErrorsTo(plugin, async () => {
        const parsed = await input.parse(context.app, args)
        return callForRequest(context, { plugin, part: `mutation ${name}`, access: 'write' }, (call) =>
          definition.resolve(parsed, call),
        )
      }),
  })
  const outputSpecs = toFieldSpecs(registry, toOutputSchema(name, output), upperFirst(name), 'output')
  const nullableSpecs = mapValues(outputSpecs, (spec) => ({ ...spec, isNullable: true }))
  registry.builder.objectFields(payload, (t): FieldMap =>
    buildOutputFields(t, nullableSpecs, ({ result }: MutationResult) => result),
  )
}

export function addPluginSubscription(
  registry: PluginTypeRegistry,
  definition: SubscriptionDefinition,
): void {
  const { name, description, event } = definition
  const guard = getVisibility(definition)
  const specs = toFieldSpecs(registry, toOutputSchema(name, event.data), upperFirst(name), 'output')
  const reservedField = EVENT_FIELDS.find((field) => field in specs)
  if (reservedField) {
    throw new Error(`Every event has "${reservedField}", so the data of ${name} cannot have it too.`)
  }
  subscription(registry.builder, registry.prefix + name, {
    description,
    types: [toLoggedEventType(event)],
    audience: async (context) => createAudience(context.actor, await canSeeOtherUsers(context, guard)),
    fields: (t): FieldMap => buildOutputFields(t, specs, ({ data }: LoggedEvent) => event.data.parse(data)),
  })
}

export function addPluginUserField(
  registry: PluginTypeRegistry,
  plugin: Plugin,
  definition: UserFieldDefinition,
): void {
  const { name, description, output } = definition
  const guard = getVisibility(definition)
  const input = prepareInput(registry, definition)
  const spec = toFieldSpec(registry, toOutputSchema(name, output), upperFirst(name), 'output')
  const canRead: BatchLoader<number, boolean> = async (ids, context) => {
    const canSeeAll = await canSeeOtherUsers(context, guard)
    return ids.map((id) => canSeeAll || isSelf(context.actor, id))
  }
  const values: BatchLoader<{ id: number; args: object }, unknown> = async (keys, context) => {
    const resolveFor = (own: typeof keys) =>
      attributeErrorsTo(plugin, async () => {
        const parsed = await input.parse(context.app, own[0]?.args)
        return callForRequest(context, { plugin, part: `user field ${name}`, access: 'read' }, (call) =>
          definition.resolve(uniq(own.map(({ id }) => String(id))), call, parsed),
        )
      })
    // Each value is a promise, so that bad arguments fail only the fields that have them.
    const results = new Map<unknown, Promise<unknown>>()
    for (const own of Map.groupBy(keys, ({ args }) => JSON.stringify(args)).values()) {
      const valuesByUser = resolveFor(own)
      for (const key of own)
        results.set(
          key,
          valuesByUser.then((all) => all.get(String(key.id)) ?? null),
        )
    }
    return keys.map((key) => results.get(key))
  }
  type User = { id: number }
  registry.builder.objectField('User', registry.prefix + name, (t) =>
    buildOutputField(
      t,
      { ...spec, isNullable: true, description },
      {
        args: buildInputFields({ field: t.arg }, input.specs),
        authScopes: ({ id }: User, _args: unknown, context: Context) => load(context, canRead, id),
        resolve: ({ id }: User, args, context) => load(context, values, { id, args }),
      },
    ),
  )
}
