import { defineQuery, Refusal, z } from '@muster-auth/sdk'
import type { EveContext, ToEveContext } from './context.ts'
import { fetchIdsByName, fetchOrganization } from './esi/endpoints.ts'
import { OutageError } from './outage.ts'

/** Users with any of these permissions need the ids of organizations, so they may search. */
const PERMISSIONS = ['states.manage', 'smart_groups.manage', 'characters.manage']

const KINDS = [
  ['alliance', 'ALLIANCE'],
  ['corporation', 'CORPORATION'],
] as const

const matchSchema = z
  .object({
    id: z.string().describe('Its EVE id.'),
    kind: z.enum(['CORPORATION', 'ALLIANCE']).meta({ title: 'EveOrganizationKind' }),
    name: z.string(),
    ticker: z.string(),
  })
  .meta({ title: 'EveOrganization', description: 'A corporation or alliance, as EVE has it.' })

async function findAndSaveOrganizations(
  context: EveContext,
  name: string,
): Promise<z.output<typeof matchSchema>[]> {
  const idsByKind = await fetchIdsByName(context, name)
  const matches = []
  for (const [kind, label] of KINDS) {
    for (const { id } of idsByKind[kind]) {
      const organization = await fetchOrganization(context, kind, id)
      if (!organization) continue
      await context.organizations.save(kind, [organization])
      matches.push({ ...organization, kind: label })
    }
  }
  return matches
}

export const createSearchQuery = (toEveContext: ToEveContext) =>
  defineQuery({
    name: 'findEveOrganizations',
    description: `Asks EVE for the corporations and alliances of a name, and saves them for use in filters and states. Needs one of ${PERMISSIONS.join(', ')}.`,
    guard: {},
    input: z.object({ name: z.string().trim().min(1).max(100).describe('The whole name.') }),
    output: z.array(matchSchema),
    async resolve({ name }, context) {
      if (!PERMISSIONS.some((permission) => context.caller.can(permission)))
        throw new Refusal({ code: 'forbidden', message: `This needs one of ${PERMISSIONS.join(', ')}.` })
      try {
        return await findAndSaveOrganizations(toEveContext(context), name)
      } catch (error) {
        throw error instanceof OutageError
          ? new Refusal({ code: 'eve_unavailable', message: error.message })
          : error
      }
    },
  })
