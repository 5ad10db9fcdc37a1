import { z } from 'zod'

/** The kinds of object that a setting can refer to. */
export type RefKind =
  | 'user'
  | 'filter'
  | 'group'
  | 'state'
  | 'service'
  | 'corporation'
  | 'alliance'
  | 'faction'

// The id is coerced to a string, because people often write ids in JSON as numbers.
const numericId = (kind: RefKind) => (): z.ZodType<string, string | number> =>
  z.coerce
    .string<string | number>()
    .regex(/^[1-9]\d{0,15}$/, `Expected the numeric id of the ${kind}`)
    .meta({ 'x-ref': kind })

/**
 * Schemas for settings that contain the id of another object. In a filter's settings, they make the server
 * refuse an id that does not exist, protect the referenced object from deletion, and track what the filter
 * depends on. In JSON Schema they have the keyword `x-ref`, so that a form can offer a picker.
 *
 * @example
 * config: z.object({ groupIds: z.array(ref.group()).min(1) })
 */
export const ref: Readonly<Record<RefKind, () => z.ZodType<string, string | number>>> = {
  user: numericId('user'),
  filter: numericId('filter'),
  group: numericId('group'),
  state: numericId('state'),
  corporation: numericId('corporation'),
  alliance: numericId('alliance'),
  faction: numericId('faction'),
  service: () => z.string().min(1).meta({ 'x-ref': 'service' }),
}

/**
 * Schemas for the output of a GraphQL field. You return an id, and the client gets the server's own `User`, `Group` or
 * `Character`, whose fields keep their access rules. Any logged-in caller can read its name. A group or character that
 * no longer exists is null, or is left out of a list.
 */
export const entity: Readonly<
  Record<'user' | 'group' | 'character', () => z.ZodType<string, string | number>>
> = {
  user: ref.user,
  group: () => ref.group().meta({ 'x-ref': 'group', 'x-entity': 'Group' }),
  character: () => z.coerce.string<string | number>().meta({ 'x-entity': 'Character' }),
}
