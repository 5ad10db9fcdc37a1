import { mapValues } from 'es-toolkit'

/** Builds the values of a GraphQL enum from their names and descriptions. */
export const toEnumValues = <Name extends string>(descriptions: Readonly<Record<Name, string>>) =>
  mapValues(descriptions, (description, value) => ({ value, description }))
