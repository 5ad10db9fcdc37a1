import type { Builder } from './builder.ts'

/** Declares an enum from names in lower case and their descriptions. The API shows the names in upper case. */
export function describedEnum<Name extends string>(
  builder: Builder,
  name: string,
  description: string,
  descriptions: Readonly<Record<Name, string>>,
) {
  const values = Object.entries<string>(descriptions).map(
    ([value, text]) => [value.toUpperCase(), { value, description: text }] as const,
  )
  return builder.enumType(name, { description, values: Object.fromEntries(values) })
}
