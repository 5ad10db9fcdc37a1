// Both apps have one row for each character that they know, to which all other rows about that character refer.
import { z, type ImporterContext } from '@muster-auth/sdk'
import type { Section } from '../sections.ts'
import { key } from './fields.ts'

const userKey = z.union([key, z.array(z.string())])

/** The export says whose the data is. In a completion, a character may have another owner or corporation by now. */
export const CHARACTER_MODELS = {
  'eveonline.evecharacter': z.object({ corporation_id: z.coerce.string() }),
  'authentication.characterownership': z.object({ character: key, user: userKey }),
  'authentication.userprofile': z.object({ main_character: key.nullable(), user: userKey }),
}

export type CharacterContext = ImporterContext<typeof CHARACTER_MODELS>

export interface ExportedAudit {
  readonly characterKey: number
  /** When the app last fetched each section, in milliseconds since 1970. */
  readonly times: Partial<Record<Section, number>>
}

export interface Audit extends Pick<ExportedAudit, 'times'> {
  readonly key: number
  readonly characterId: string
  readonly userId: string
  readonly corporationId: string
}

/** Returns the ids of users by the keys of their characters. A main that nobody owns is given to its user. */
async function loadOwners({
  rows,
  resolve,
}: CharacterContext): Promise<Map<number | null, string | undefined>> {
  const owners = new Map<number | null, string | undefined>()
  async function add(links: readonly { character: number | null; user: z.output<typeof userKey> }[]) {
    const userKeys = links.map(({ user }) => user)
    const userIds = await resolve('user', userKeys)
    for (const { character, user } of links) owners.set(character, userIds.get(user))
  }
  for await (const batch of rows('authentication.userprofile'))
    await add(batch.map(({ fields }) => ({ character: fields.main_character, user: fields.user })))
  for await (const batch of rows('authentication.characterownership'))
    await add(batch.map(({ fields }) => fields))
  return owners
}

/** Returns the audits by their keys. The value is null if the character has no owner, so that nothing is stored. */
export async function resolveAudits(
  context: CharacterContext,
  exported: ReadonlyMap<number, ExportedAudit>,
): Promise<Map<number, Audit | null>> {
  const owners = await loadOwners(context)
  const characterKeys = [...exported.values()].map(({ characterKey }) => characterKey)
  const characterIds = await context.resolve('character', characterKeys)
  const characters = await context.getRows('eveonline.evecharacter', characterKeys)

  const audits = new Map<number, Audit | null>()
  for (const [auditKey, { characterKey, times }] of exported) {
    const [characterId, userId] = [characterIds.get(characterKey), owners.get(characterKey)]
    const corporationId = characters.get(characterKey)?.fields.corporation_id
    const isOwned = characterId && userId && corporationId
    audits.set(auditKey, isOwned ? { key: auditKey, characterId, userId, corporationId, times } : null)
  }
  return audits
}
