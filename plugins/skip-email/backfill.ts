import { z, type EmailStatus, type User, type Users } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { makePlaceholderEmail } from './address.ts'
import type { Settings } from './settings.ts'
import { usersWith } from './users.ts'

/** Every other change in the server waits while one batch is written. */
const BATCH_SIZE = 200

/** What the command and the mutation both take. */
export const backfillOptions = ({ limit }: Settings) =>
  z
    .object({
      limit: z.int().min(1).default(limit).describe('Change at most this many users.'),
      dryRun: z.boolean().default(false).describe('Say what would change, and change nothing.'),
      overwrite: z.boolean().default(false).describe('Also replace existing addresses, real ones included.'),
      onlyPlaceholders: z.boolean().default(false).describe('When overwriting, leave real addresses alone.'),
    })
    .refine(({ overwrite, onlyPlaceholders }) => overwrite || !onlyPlaceholders, {
      path: ['onlyPlaceholders'],
      error: 'It only has a meaning together with overwrite',
    })

export interface Scope {
  readonly limit: number
  readonly overwrite?: boolean
  readonly onlyPlaceholders?: boolean
}

export interface Replacement {
  readonly user: User
  readonly newEmail: string
  /** Whether the user loses a real address by it. */
  readonly overwritesReal: boolean
}

export interface Plan {
  readonly replacements: readonly Replacement[]
  /** How many users the limit leaves for another run. */
  readonly remaining: number
}

export function statusesIn({ overwrite, onlyPlaceholders }: Scope): EmailStatus[] {
  if (!overwrite) return ['BLANK']
  return onlyPlaceholders ? ['BLANK', 'PLACEHOLDER'] : ['BLANK', 'PLACEHOLDER', 'REAL']
}

/** Those who have the right placeholder already do not count towards the limit, so each run gets further. */
export async function planBackfill(users: Users, domain: string, scope: Scope): Promise<Plan> {
  const replacements: Replacement[] = []
  let remaining = 0
  for await (const user of usersWith(users, statusesIn(scope))) {
    const newEmail = makePlaceholderEmail(user, domain)
    if (newEmail === user.email) continue
    const overwritesReal = user.email !== null && !users.isPlaceholderEmail(user.email)
    if (replacements.length < scope.limit) replacements.push({ user, newEmail, overwritesReal })
    else remaining++
  }
  return { replacements, remaining }
}

/** Returns what was done. A user whose address has changed since the plan was made keeps it. */
export async function carryOut(users: Users, { replacements }: Plan): Promise<Replacement[]> {
  const done: Replacement[] = []
  for (const batch of chunk(replacements, BATCH_SIZE)) {
    const changes = batch.map(({ user, newEmail }) => ({
      userId: user.id,
      email: newEmail,
      ifStill: user.email,
    }))
    const changed = new Set(await users.setEmails(changes))
    done.push(...batch.filter(({ user }) => changed.has(user.id)))
  }
  return done
}

export const countReal = (replacements: readonly Replacement[]): number =>
  replacements.filter(({ overwritesReal }) => overwritesReal).length
