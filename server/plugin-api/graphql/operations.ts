import type {
  Guard,
  MutationDefinition,
  Plugin,
  QueryDefinition,
  SubscriptionDefinition,
  UserFieldDefinition,
  z,
} from '@muster-auth/sdk'
import type { FieldMap, InputFieldMap } from '@pothos/core'
import { mapValues, upperFirst } from 'es-toolkit'
import { can, isSelf } from '../../platform/access/actor.ts'
import { SEE_PRIVATE_DATA } from '../../platform/access/permissions.ts'
import type { LoggedEvent } from '../../platform/events/catalogue.ts'
import { load, type BatchLoader, type Context } from '../../platform/graphql/context.ts'
import { attributeErrorsTo } from '../../platform/graphql/errors.ts'
import { mutation, type MutationResult } from '../../platform/graphql/mutation.ts'
import { createAudience } from '../../platform/graphql/stream.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { validate } from '../../platform/validation.ts'
import { toLoggedEventType } from '../event-types.ts'
import { canPassGuard, toAuthScopes } from '../guard.ts'
import { dropUnwantedNulls } from '../json-schema.ts'
import { callForRequest } from '../request-call.ts'
import { buildInputFields, buildOutputField, buildOutputFields } from './fields.ts'
import { toFieldSpec, toFieldSpecs, type PluginTypeRegistry } from './types.ts'

/** The fields that every streamed event has in addition to its data. */
const EVENT_FIELDS = ['cursor', 'createdAt', 'user']

const toOutputSchema = (name: string, schema: z.ZodType) => toJsonSchema(schema, 'output', `field "${name}"`)

/** Returns the GraphQL fields of an operation's input, and a function that validates what a caller has sent. */
function prepareInput(registry: PluginTypeRegistry, { name, input }: QueryDefinition | MutationDefinition) {
  const json = input ? toJsonSchema(input, 'input', `field "${name}"`) : {}
  return {
    specs: toFieldSpecs(registry, json, upperFirst(name), 'input'),
    parse: (args: object = {}) => (input ? validate(input, dropUnwantedNulls(args, json)) : {}),
  }
}

export const canSeeOtherUsers = async (context: Context, guard: Guard | undefined) =>
  guard ? canPassGuard(context, guard, 'read') : can(context.actor, ...SEE_PRIVATE_DATA)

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
  registry.builder.queryField(name, (t) =>
    buildOutputField(
      t,
      { ...spec, isNullable, description },
      {
        args: buildInputFields({ field: t.arg }, input.specs),
        authScopes: toAuthScopes(guard, 'read'),
        resolve: (_root, args, context) =>
          attributeErrorsTo(plugin, () =>
            callForRequest(context, { plugin, part: `query ${name}`, access: 'read' }, (call) =>
              definition.resolve(input.parse(args), call),
            ),
          ),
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
  const { specs, parse } = prepareInput(registry, definition)
  const payload = mutation(registry.builder, name, {
    description,
    isAttempt,
    authScopes: toAuthScopes(guard, 'write'),
    input: Object.keys(specs).length > 0 ? (t): InputFieldMap => buildInputFields(t, specs) : undefined,
    run: (args, context) =>
      attributeErrorsTo(plugin, () =>
        callForRequest(context, { plugin, part: `mutation ${name}`, access: 'write' }, (call) =>
          definition.resolve(parse(args), call),
        ),
      ),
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
  const { name, description, event, guard } = definition
  const specs = toFieldSpecs(registry, toOutputSchema(name, event.data), upperFirst(name), 'output')
  const reservedField = EVENT_FIELDS.find((field) => field in specs)
  if (reservedField) {
    throw new Error(`Every event has "${reservedField}", so the data of ${name} cannot have it too.`)
  }
  subscription(registry.builder, name, {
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
  const { name, description, guard, output } = definition
  const spec = toFieldSpec(registry, toOutputSchema(name, output), upperFirst(name), 'output')
  const canRead: BatchLoader<number, boolean> = async (ids, context) => {
    const canSeeAll = await canSeeOtherUsers(context, guard)
    return ids.map((id) => canSeeAll || isSelf(context.actor, id))
  }
  const values: BatchLoader<number, unknown> = (ids, context) =>
    attributeErrorsTo(plugin, async () => {
      const valuesByUser = await callForRequest(
        context,
        { plugin, part: `user field ${name}`, access: 'read' },
        (call) => definition.resolve([...new Set(ids)].map(String), call),
      )
      return ids.map((id) => valuesByUser.get(String(id)) ?? null)
    })
  type User = { id: number }
  registry.builder.objectField('User', name, (t) =>
    buildOutputField(
      t,
      { ...spec, isNullable: true, description },
      {
        authScopes: ({ id }: User, _args: unknown, context: Context) => load(context, canRead, id),
        resolve: ({ id }: User, _args, context) => load(context, values, id),
      },
    ),
  )
}
