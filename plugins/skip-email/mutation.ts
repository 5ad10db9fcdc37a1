import { defineMutation, ref, Refusal, z, type PermissionDefinition } from '@muster-auth/sdk'
import { backfillOptions, carryOut, countReal, planBackfill, statusesIn } from './backfill.ts'
import type { Settings } from './settings.ts'

// Two, because taking real addresses away also takes away their owners' means of resetting a password.
export const permissions: PermissionDefinition[] = [
  { id: 'fill', description: 'Give placeholders to users who have no address, and renew placeholders.' },
  {
    id: 'overwrite',
    description: "When filling, also replace anyone's real address, a superuser's included.",
  },
]

const change = z
  .object({ user: ref.user(), newEmail: z.string() })
  .meta({ title: 'PlaceholderAssignment', description: 'A user and their new placeholder.' })

export const backfillMutation = (settings: Settings) =>
  defineMutation({
    name: 'fillMissingEmails',
    description:
      'Gives placeholder addresses to the users who have no address. Needs skip-email.fill, and to replace real addresses skip-email.overwrite too.',
    guard: { permission: 'skip-email.fill' },
    input: backfillOptions(settings),
    output: z.object({
      changes: z.array(change).describe('What was changed, or with `dryRun` what would be.'),
      changed: z.int().describe('The number of `changes`.'),
      overwritten: z.int().describe('How many of them replace a real address.'),
      remaining: z.int().describe('How many users the limit leaves for another run.'),
    }),
    async resolve({ dryRun, ...scope }, { users, caller }) {
      if (statusesIn(scope).includes('REAL') && !caller?.can('skip-email.overwrite')) {
        const message = 'Replacing real addresses needs the permission skip-email.overwrite.'
        throw new Refusal({ field: 'overwrite', code: 'forbidden', message })
      }
      const plan = await planBackfill(users, settings.domain, scope)
      const done = dryRun ? plan.replacements : await carryOut(users, plan)
      return {
        changes: done.map(({ user, newEmail }) => ({ user: user.id, newEmail })),
        changed: done.length,
        overwritten: countReal(done),
        remaining: plan.remaining,
      }
    },
  })
