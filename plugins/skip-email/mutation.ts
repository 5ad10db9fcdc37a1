import { defineMutation, ref, Refusal, z, type PermissionDefinition } from '@muster-auth/sdk'
import {
  applyBackfill,
  countRealAddresses,
  createOptionsSchema,
  getAffectedStatuses,
  planBackfill,
} from './backfill.ts'
import type { Settings } from './settings.ts'

// Overwriting has its own permission, because a user who loses a real address cannot reset a password with it.
export const permissions: PermissionDefinition[] = [
  {
    id: 'fill',
    description: 'Give placeholders to users who have no address, and renew placeholders.',
    isAdmin: true,
  },
  {
    id: 'overwrite',
    description: 'When filling, also replace the real addresses of users whom one has authority over.',
    isAdmin: true,
  },
]

const assignmentSchema = z
  .object({ user: ref.user(), newEmail: z.string() })
  .meta({ title: 'PlaceholderAssignment', description: 'A user and their new placeholder.' })

export const createBackfillMutation = (settings: Settings) =>
  defineMutation({
    name: 'fillMissingEmails',
    description:
      'Gives placeholder addresses to the users who have no address. Needs skip-email.fill, and to replace real addresses skip-email.overwrite too.',
    guard: { permission: 'skip-email.fill' },
    input: createOptionsSchema(settings),
    output: z.object({
      changes: z.array(assignmentSchema).describe('What was changed, or with `dryRun` what would be.'),
      changed: z.int().describe('The number of `changes`.'),
      overwritten: z.int().describe('How many of them replace a real address.'),
      remaining: z.int().describe('How many users the limit leaves for another run.'),
    }),
    async resolve({ dryRun, ...options }, { users, caller }) {
      if (getAffectedStatuses(options).includes('REAL') && !caller.can('skip-email.overwrite')) {
        const message = 'Replacing real addresses needs the permission skip-email.overwrite.'
        throw new Refusal({ field: 'overwrite', code: 'forbidden', message })
      }
      const plan = await planBackfill(users, settings.domain, options)
      const replacements = dryRun ? plan.replacements : await applyBackfill(users, plan)
      return {
        changes: replacements.map(({ user, newEmail }) => ({ user: user.id, newEmail })),
        changed: replacements.length,
        overwritten: countRealAddresses(replacements),
        remaining: plan.remaining,
      }
    },
  })
