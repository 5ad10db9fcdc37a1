import { defineQuery, Refusal, z } from '@muster-auth/sdk'
import { Outage, type Esi } from './esi.ts'
import { fetchNamed, fetchOrganization } from './routes.ts'
import type { Settings } from './settings.ts'

/** Those who have a use for an organization's id. */
const PERMISSIONS = ['states.manage', 'smart_groups.manage', 'characters.manage']

const KINDS = [
  ['alliance', 'ALLIANCE'],
  ['corporation', 'CORPORATION'],
] as const

const match = z
  .object({
    id: z.string().describe('Its EVE id.'),
    kind: z.enum(['CORPORATION', 'ALLIANCE']).meta({ title: 'EveOrganizationKind' }),
    name: z.string(),
    ticker: z.string(),
  })
  .meta({ title: 'EveOrganization', description: 'A corporation or alliance, as EVE has it.' })

async function findAndSave(esi: Esi, name: string): Promise<z.output<typeof match>[]> {
  const named = await fetchNamed(esi, name)
  const matches = []
  for (const [kind, label] of KINDS) {
    for (const { id } of named[kind]) {
      const organization = await fetchOrganization(esi, kind, id)
      if (!organization) continue
      await esi.organizations.save(kind, [organization])
      matches.push({ ...organization, kind: label })
    }
  }
  return matches
}

export const searchQuery = (settings: Settings) =>
  defineQuery({
    name: 'findEveOrganizations',
    description: `Asks EVE for the corporations and alliances of a name, and saves them for use in filters and states. Needs one of ${PERMISSIONS.join(', ')}.`,
    guard: {},
    input: z.object({ name: z.string().trim().min(1).max(100).describe('The whole name.') }),
    output: z.array(match),
    async resolve({ name }, context) {
      if (!PERMISSIONS.some((permission) => context.caller?.can(permission)))
        throw new Refusal({ code: 'forbidden', message: `This needs one of ${PERMISSIONS.join(', ')}.` })
      try {
        return await findAndSave({ ...context, settings }, name)
      } catch (error) {
        throw error instanceof Outage
          ? new Refusal({ code: 'eve_unavailable', message: error.message })
          : error
      }
    },
  })
