import type {
  InputFieldMap,
  InputType,
  InputShapeFromFields,
  ShapeFromTypeParam,
  TypeParam,
} from '@pothos/core'
import type { FieldAuthScopes } from '@pothos/plugin-scope-auth'
import { upperFirst } from 'es-toolkit'
import type { Change } from '../change.ts'
import { Refusal, type Problem } from '../errors.ts'
import { FOLLOWS_PARENT } from './access.ts'
import { sharedType, type Builder, type SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'

export type InputBuilder = PothosSchemaTypes.InputFieldBuilder<SchemaTypes, 'InputObject'>

/**
 * The part of an edit that a forecast runs in a change that is rolled back. It may return users whom the edit would
 * go on to evaluate, by the id of the smart group.
 */
export type RehearsedEdit = (
  change: Change,
) => Promise<ReadonlyMap<number, 'everyone' | ReadonlySet<number>> | void>

export interface ForecastableMutation {
  readonly name: string
  readonly authScopes: FieldAuthScopes<SchemaTypes, unknown, object>
  readonly inputType: InputType<SchemaTypes>
  prepare(input: unknown, context: Context): Promise<RehearsedEdit>
}

/** The mutations that have been declared with `forecast` so far. */
export const forecastableMutations = sharedType((): ForecastableMutation[] => [])

interface MutationOptions<Fields extends InputFieldMap, Type extends TypeParam<SchemaTypes>> {
  readonly description: string
  readonly authScopes: FieldAuthScopes<SchemaTypes, unknown, object>
  /**
   * Marks a mutation that checks a password or sends a link. `limits.attemptsPerRequest` limits how often aliases
   * may repeat it.
   */
  readonly isAttempt?: boolean
  readonly input?: ((t: InputBuilder) => Fields) | undefined
  /**
   * Offers the mutation under `Query.forecast`. With `true`, `run` itself is rehearsed, so it must do nothing outside
   * its change. Otherwise the function does the slow part, such as asking a backend, and returns the rest.
   */
  readonly forecast?:
    | true
    | ((input: InputShapeFromFields<Fields>, context: Context) => Promise<RehearsedEdit>)
  /** The payload's field beside `errors`. */
  readonly returns?: readonly [field: string, type: Type]
  run(
    input: InputShapeFromFields<Fields>,
    context: Context,
  ): Promise<[Type] extends [never] ? unknown : NoInfer<ShapeFromTypeParam<SchemaTypes, Type, false>> | null>
}

export interface MutationResult {
  readonly result?: unknown
  readonly errors: readonly Problem[]
}

/** Runs a mutation's work, and turns a refusal into the payload's errors. */
async function asPayload(work: () => Promise<unknown>): Promise<MutationResult> {
  try {
    return { result: await work(), errors: [] }
  } catch (error) {
    if (error instanceof Refusal) return { errors: error.problems }
    throw error
  }
}

/** Declares `name(input: NameInput!): NamePayload!`, the shape of every mutation, and returns the payload's type. */
export function mutation<Fields extends InputFieldMap, Type extends TypeParam<SchemaTypes> = never>(
  builder: Builder,
  name: string,
  options: MutationOptions<Fields, Type>,
) {
  const { description, authScopes, isAttempt, input, returns, forecast } = options

  const payload = builder.objectRef<MutationResult>(`${upperFirst(name)}Payload`).implement({
    ...FOLLOWS_PARENT,
    description: `The outcome of \`${name}\`.`,
    fields: (t) => ({
      errors: t.expose('errors', { type: ['UserError'], description: 'Empty on success.' }),
      ...(returns && {
        [returns[0]]: t.field({
          type: returns[1],
          nullable: true,
          description: 'Null if the mutation was refused.',
          // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- `run` is typed to return this
          resolve: ({ result }) => result as never,
        }),
      }),
    }),
  })

  const inputType =
    input && builder.inputType(`${upperFirst(name)}Input`, { description: `For \`${name}\`.`, fields: input })

  if (forecast && inputType) {
    const rehearseRun = async (given: InputShapeFromFields<Fields>, context: Context) => async () => {
      await options.run(given, context)
    }
    forecastableMutations(builder).push({
      name,
      authScopes,
      inputType,
      prepare: forecast === true ? rehearseRun : forecast,
    })
  }

  builder.mutationField(name, (t) =>
    t.field({
      type: payload,
      description,
      authScopes,
      extensions: { isAttempt },
      args: inputType ? { input: t.arg({ type: inputType, required: true }) } : {},
      resolve: (_root, args: { input?: unknown }, context) =>
        // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- GraphQL has checked it against `input`
        asPayload(() => options.run(args.input as InputShapeFromFields<Fields>, context)),
    }),
  )
  return payload
}
