// These are the endpoints of ESI that the plugin uses. Ids are numbers in ESI, and strings everywhere else.
import { z, type Organization, type OrganizationKind } from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { DAY, HOUR } from '../time.ts'
import { lookUp } from './lookup.ts'

/** The ids of the organizations that a character is in. */
export interface Affiliation {
  readonly characterId: string
  readonly corporationId: string
  readonly allianceId: string | null
  readonly factionId: string | null
}

const idSchema = z.int().positive().transform(String)
const nameSchema = z.string().trim().min(1)
const nameListSchema = z.array(z.object({ id: idSchema, name: nameSchema }))

const affiliationSchema = z
  .object({
    character_id: idSchema,
    corporation_id: idSchema,
    alliance_id: idSchema.nullish(),
    faction_id: idSchema.nullish(),
  })
  .transform((row): Affiliation => ({
    characterId: row.character_id,
    corporationId: row.corporation_id,
    allianceId: row.alliance_id ?? null,
    factionId: row.faction_id ?? null,
  }))

/** Takes up to 1,000 ids. If one id is invalid, ESI refuses the whole request. */
export const fetchAffiliations = (context: EveContext, ids: readonly string[]) =>
  lookUp(context, {
    path: '/characters/affiliation',
    body: ids.map(Number),
    schema: z.array(affiliationSchema),
  })

/** Whether ESI says explicitly that the character has been deleted. */
export async function isCharacterDeleted(context: EveContext, id: string): Promise<boolean> {
  const schema = z.object({ name: nameSchema })
  const result = await lookUp(context, { path: `/characters/${id}`, schema, cacheMs: DAY })
  return 'refusal' in result && /delet/i.test(result.refusal)
}

export async function fetchOrganization(
  context: EveContext,
  kind: OrganizationKind,
  id: string,
): Promise<Organization | undefined> {
  if (kind === 'faction') {
    const { data } = await lookUp(context, {
      path: '/universe/names',
      body: [Number(id)],
      schema: nameListSchema,
      cacheMs: DAY,
    })
    return data?.[0] && { id, name: data[0].name, ticker: '' }
  }
  const schema = z.object({ name: nameSchema, ticker: z.string() })
  const { data } = await lookUp(context, { path: `/${kind}s/${id}`, schema, cacheMs: HOUR })
  return data && { id, ...data }
}

/** Fetches the ids of the corporations and alliances that have exactly this name. */
export async function fetchIdsByName(context: EveContext, name: string) {
  const schema = z.object({ corporations: nameListSchema.default([]), alliances: nameListSchema.default([]) })
  const { data } = await lookUp(context, {
    path: '/universe/ids',
    body: [name],
    schema,
    cacheMs: 12 * HOUR,
  })
  return { corporation: data?.corporations ?? [], alliance: data?.alliances ?? [] }
}
