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
import { can, isSelf } from '../platform/access/actor.ts'
import { SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import type { LoggedEvent } from '../platform/events/catalogue.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'
import { attributeErrorsTo } from '../platform/graphql/errors.ts'
import { mutation, type Payload } from '../platform/graphql/mutation.ts'
import { ownOrEveryones } from '../platform/graphql/stream.ts'
import { subscription } from '../platform/graphql/subscription.ts'
import { toJsonSchema } from '../platform/plugins/host.ts'
import { validate } from '../platform/validation.ts'
import { loggedType } from './event-types.ts'
import { inputFields, outputField, outputFields } from './graphql-fields.ts'
import { shapeOf, shapesOf, type Types } from './graphql-types.ts'
import { passes, requestContext, scopesOf } from './guard.ts'
import { dropUnwantedNulls } from './json-schema.ts'

/** What every streamed event has beside its data. */
const EVENT_FIELDS = ['cursor', 'createdAt', 'user']

const outputOf = (name: string, schema: z.ZodType) => toJsonSchema(schema, 'output', `field "${name}"`)

/** An operation's input as GraphQL declares it, and a function that checks what a caller has sent. */
function inputOf(types: Types, { name, input }: QueryDefinition | MutationDefinition) {
  const json = input ? toJsonSchema(input, 'input', `field "${name}"`) : {}
  return {
    shapes: shapesOf(types, json, upperFirst(name), 'input'),
    parse: (given: object = {}) => (input ? validate(input, dropUnwantedNulls(given, json)) : {}),
  }
}

const seesOthers = async (context: Context, guard: Guard | undefined) =>
  guard ? passes(context, guard, 'read') : can(context.actor, ...SEE_PRIVATE_DATA)

export function addQuery(types: Types, plugin: Plugin, definition: QueryDefinition): void {
  const { name, description, guard, output } = definition
  const input = inputOf(types, definition)
  const shape = shapeOf(types, outputOf(name, output), upperFirst(name), 'output')
  // JSON Schema cannot say that the whole is optional.
  const isNullable = shape.isNullable || output.safeParse(undefined).success
  types.builder.queryField(name, (t) =>
    outputField(
      t,
      { ...shape, isNullable, description },
      {
        args: inputFields({ field: t.arg }, input.shapes),
        authScopes: scopesOf(guard, 'read'),
        resolve: (_root, args, context) =>
          attributeErrorsTo(plugin, () =>
            definition.resolve(input.parse(args), requestContext(plugin, context)),
          ),
      },
    ),
  )
}

export function addMutation(types: Types, plugin: Plugin, definition: MutationDefinition): void {
  const { name, description, guard, isAttempt = false, output } = definition
  const { shapes, parse } = inputOf(types, definition)
  const payload = mutation(types.builder, name, {
    description,
    isAttempt,
    authScopes: scopesOf(guard, 'write'),
    input: Object.keys(shapes).length > 0 ? (t): InputFieldMap => inputFields(t, shapes) : undefined,
    run: (given, context) =>
      attributeErrorsTo(plugin, () => definition.resolve(parse(given), requestContext(plugin, context))),
  })
  const results = shapesOf(types, outputOf(name, output), upperFirst(name), 'output')
  const nullable = mapValues(results, (shape) => ({ ...shape, isNullable: true }))
  types.builder.objectFields(payload, (t): FieldMap =>
    outputFields(t, nullable, ({ result }: Payload) => result),
  )
}

export function addSubscription(types: Types, definition: SubscriptionDefinition): void {
  const { name, description, event, guard } = definition
  const shapes = shapesOf(types, outputOf(name, event.data), upperFirst(name), 'output')
  const taken = EVENT_FIELDS.find((field) => field in shapes)
  if (taken) throw new Error(`Every event has "${taken}", so the data of ${name} cannot have it too.`)
  subscription(types.builder, name, {
    description,
    types: [loggedType(event)],
    audience: async (context) => ownOrEveryones(context.actor, await seesOthers(context, guard)),
    fields: (t): FieldMap => outputFields(t, shapes, ({ data }: LoggedEvent) => event.data.parse(data)),
  })
}

export function addUserField(types: Types, plugin: Plugin, definition: UserFieldDefinition): void {
  const { name, description, guard, output } = definition
  const shape = shapeOf(types, outputOf(name, output), upperFirst(name), 'output')
  const mayRead: BatchLoader<number, boolean> = async (ids, context) => {
    const all = await seesOthers(context, guard)
    return ids.map((id) => all || isSelf(context.actor, id))
  }
  const values: BatchLoader<number, unknown> = (ids, context) =>
    attributeErrorsTo(plugin, async () => {
      const answers = await definition.resolve([...new Set(ids)].map(String), requestContext(plugin, context))
      return ids.map((id) => answers.get(String(id)) ?? null)
    })
  type User = { id: number }
  types.builder.objectField('User', name, (t) =>
    outputField(
      t,
      { ...shape, isNullable: true, description },
      {
        authScopes: ({ id }: User, _args: unknown, context: Context) => load(context, mayRead, id),
        resolve: ({ id }: User, _args, context) => load(context, values, id),
      },
    ),
  )
}
