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
import type { Builder } from '../platform/graphql/builder.ts'
import { load, type Batch, type Context } from '../platform/graphql/context.ts'
import { mutation, type Payload } from '../platform/graphql/mutation.ts'
import { ownOrEveryones } from '../platform/graphql/stream.ts'
import { subscription } from '../platform/graphql/subscription.ts'
import { jsonSchemaOf } from '../platform/plugins/host.ts'
import { validate } from '../platform/validation.ts'
import { loggedType } from './event-types.ts'
import { inputFields, looseField, outputFields, outputOptions, TypeMaker } from './graphql-types.ts'
import { passes, requestContext } from './guard.ts'

/** GraphQL lets a caller send null for anything optional. Unless the schema takes null, that means "left out". */
function parseInput(schema: z.ZodObject | undefined, given: object | undefined): Record<string, unknown> {
  if (!schema) return {}
  const takesNull = (key: string): boolean => Boolean(schema.shape[key]?.safeParse(null).success)
  const entries = Object.entries(given ?? {}).filter(([key, value]) => value !== null || takesNull(key))
  return validate(schema, Object.fromEntries(entries))
}

const seesOthers = async (context: Context, guard: Guard | undefined) =>
  guard ? passes(context, guard, 'read') : can(context.actor, ...SEE_PRIVATE_DATA)

/** Adds one plugin's fields to the API. */
class PluginSchema {
  readonly #builder: Builder
  readonly #types: TypeMaker
  readonly #plugin: Plugin

  constructor(builder: Builder, plugin: Plugin) {
    this.#builder = builder
    this.#types = new TypeMaker(builder)
    this.#plugin = plugin
  }

  #json(schema: z.ZodType | undefined, io: 'input' | 'output') {
    return schema ? jsonSchemaOf(schema, io, `plugin "${this.#plugin.id}"`) : {}
  }

  query(definition: QueryDefinition): void {
    const { name, description, guard, input, output } = definition
    const args = this.#types.propertiesOf(this.#json(input, 'input'), upperFirst(name), 'input')
    const shape = this.#types.shapeOf(this.#json(output, 'output'), upperFirst(name), 'output')
    this.#builder.queryField(name, (t) =>
      looseField(t, {
        ...outputOptions(shape, (_root, given, context) =>
          definition.resolve(parseInput(input, given), requestContext(this.#plugin, context)),
        ),
        description,
        args: inputFields({ field: t.arg }, args),
        authScopes: (_root: unknown, _args: unknown, context: Context) => passes(context, guard, 'read'),
      }),
    )
  }

  mutation(definition: MutationDefinition): void {
    const { name, description, guard, input, output } = definition
    const inputs = this.#types.propertiesOf(this.#json(input, 'input'), upperFirst(name), 'input')
    const outputs = this.#types.propertiesOf(this.#json(output, 'output'), upperFirst(name), 'output')
    const payload = mutation(this.#builder, name, {
      description,
      authScopes: (_root, _args, context) => passes(context, guard, 'write'),
      input: input && ((t): InputFieldMap => inputFields(t, inputs)),
      run: async (given, context) =>
        definition.resolve(parseInput(input, given), requestContext(this.#plugin, context)),
    })
    const nullable = mapValues(outputs, (shape) => ({ ...shape, isNullable: true }))
    this.#builder.objectFields(payload, (t): FieldMap =>
      outputFields(t, nullable, ({ result }: Payload) => result),
    )
  }

  subscription({ name, description, event, guard }: SubscriptionDefinition): void {
    const shapes = this.#types.propertiesOf(this.#json(event.data, 'output'), upperFirst(name), 'output')
    subscription(this.#builder, name, {
      description,
      types: [loggedType(event)],
      audience: async (context) => ownOrEveryones(context.actor, await seesOthers(context, guard)),
      fields: (t): FieldMap => outputFields(t, shapes, ({ data }: LoggedEvent) => event.data.parse(data)),
    })
  }

  userField(definition: UserFieldDefinition): void {
    const { name, description, guard, output } = definition
    const shape = this.#types.shapeOf(this.#json(output, 'output'), upperFirst(name), 'output')
    const mayRead: Batch<number, boolean> = async (ids, context) => {
      const all = await seesOthers(context, guard)
      return ids.map((id) => all || isSelf(context.actor, id))
    }
    const values: Batch<number, unknown> = async (ids, context) => {
      const answers = await definition.resolve(
        [...new Set(ids)].map(String),
        requestContext(this.#plugin, context),
      )
      return ids.map((id) => answers.get(String(id)) ?? null)
    }
    type User = { id: number }
    this.#builder.objectField('User', name, (t) =>
      looseField(t, {
        ...outputOptions({ ...shape, isNullable: true }, ({ id }: User, _args, context) =>
          load(context, values, id),
        ),
        description,
        authScopes: ({ id }: User, _args: unknown, context: Context) => load(context, mayRead, id),
      }),
    )
  }
}

export const pluginSchema = (plugin: Plugin) => (builder: Builder) => {
  const schema = new PluginSchema(builder, plugin)
  for (const query of plugin.queries ?? []) schema.query(query)
  for (const each of plugin.mutations ?? []) schema.mutation(each)
  for (const each of plugin.subscriptions ?? []) schema.subscription(each)
  for (const field of plugin.userFields ?? []) schema.userField(field)
}
