import type { InputFieldMap, InputShapeFromFields, OutputShape, OutputType } from '@pothos/core'
import type { FieldAuthScopes } from '@pothos/plugin-scope-auth'
import { upperFirst } from 'es-toolkit'
import { Refusal, type Problem } from '../errors.ts'
import { FOLLOWS_PARENT } from './access.ts'
import type { Builder, SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'

export type InputBuilder = PothosSchemaTypes.InputFieldBuilder<SchemaTypes, 'InputObject'>

interface MutationOptions<Fields extends InputFieldMap, Type extends OutputType<SchemaTypes>> {
  readonly description: string
  readonly authScopes: FieldAuthScopes<SchemaTypes, unknown, object>
  /**
   * Marks a mutation that checks a password or sends a link. `limits.attemptsPerRequest` limits how often aliases
   * may repeat it.
   */
  readonly isAttempt?: boolean
  readonly input?: ((t: InputBuilder) => Fields) | undefined
  /** The payload's field beside `errors`. */
  readonly returns?: readonly [field: string, type: Type]
  run(
    input: InputShapeFromFields<Fields>,
    context: Context,
  ): Promise<[Type] extends [never] ? unknown : NoInfer<OutputShape<SchemaTypes, Type>> | null>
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
export function mutation<Fields extends InputFieldMap, Type extends OutputType<SchemaTypes> = never>(
  builder: Builder,
  name: string,
  options: MutationOptions<Fields, Type>,
) {
  const { description, authScopes, isAttempt, input, returns } = options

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
