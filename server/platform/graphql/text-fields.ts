import type { Awaitable } from '@muster-auth/sdk'
import type { FieldMap } from '@pothos/core'
import { upperFirst } from 'es-toolkit'
import { formatMessage, toMessage, type TranslatableText } from '../message.ts'
import type { SchemaTypes } from './builder.ts'
import type { Context } from './context.ts'

interface TextFieldOptions<Parent> {
  readonly description?: string
  readonly nullable?: boolean
  readonly resolve: (parent: Parent, context: Context) => Awaitable<TranslatableText | undefined>
}

/**
 * Declares a field with English text, such as `reason`, and the field `translatableReason` beside it. They share one
 * resolver, so that neither can reveal more than the other.
 */
export function textFields<Parent>(
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
  name: string,
  options: TextFieldOptions<Parent>,
): FieldMap {
  const { description, resolve } = options
  const nullability: { nullable?: true } = options.nullable ? { nullable: true } : {}
  function resolveAs<Value>(convert: (text: TranslatableText) => Value) {
    const finish = (text: TranslatableText | undefined) => (text === undefined ? null : convert(text))
    // An audit has thousands of these fields, so a promise is made only where the resolver needs one.
    return (parent: Parent, _args: unknown, context: Context) => {
      const text = resolve(parent, context)
      return typeof text === 'object' && 'then' in text ? Promise.resolve(text).then(finish) : finish(text)
    }
  }
  return {
    [name]: t.string({ description, ...nullability, resolve: resolveAs(formatMessage) }),
    [`translatable${upperFirst(name)}`]: t.field({
      type: 'Message',
      description: `The same as \`${name}\`, in any language.`,
      ...nullability,
      resolve: resolveAs(toMessage),
    }),
  }
}
