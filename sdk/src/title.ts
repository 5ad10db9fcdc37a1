/** A definition whose label may be given as `title`, as everywhere else in the SDK, or as `name`. */
export type Titled<Definition extends { readonly name: string }> = Omit<Definition, 'name'> &
  (
    | { readonly title: string; readonly name?: undefined }
    | { readonly name: string; readonly title?: undefined }
  )

export function withName<Definition extends { readonly name: string }>(
  definition: Titled<Definition>,
): Definition {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- only `name` can be missing
  const complete = definition as unknown as Definition
  return definition.title === undefined ? complete : { ...complete, name: definition.title }
}
