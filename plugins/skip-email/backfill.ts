import { z, type EmailStatus, type User, type Users } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { makePlaceholderEmail } from './address.ts'
import type { Settings } from './settings.ts'
import { iterateUsers } from './users.ts'

/** Batches are small, because every other change in the server waits while a batch is written. */
const BATCH_SIZE = 200

/** The command and the mutation both take these options. */
export const createOptionsSchema = ({ limit }: Settings) =>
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

interface BackfillOptions {
  readonly limit: number
  readonly overwrite?: boolean
  readonly onlyPlaceholders?: boolean
}

interface Replacement {
  readonly user: User
  readonly newEmail: string
  /** Whether the new address replaces a real address. */
  readonly overwritesReal: boolean
}

interface BackfillPlan {
  readonly replacements: readonly Replacement[]
  /** How many users the limit leaves for another run. */
  readonly remaining: number
}

export function getAffectedStatuses({ overwrite, onlyPlaceholders }: BackfillOptions): EmailStatus[] {
  if (!overwrite) return ['BLANK']
  return onlyPlaceholders ? ['BLANK', 'PLACEHOLDER'] : ['BLANK', 'PLACEHOLDER', 'REAL']
}

/**
 * Leaves out users who already have the right placeholder, and users with a real address whom the caller may not edit.
 * They do not count towards the limit, so each run makes progress.
 */
export async function planBackfill(
  users: Users,
  domain: string,
  options: BackfillOptions,
): Promise<BackfillPlan> {
  const candidates: Replacement[] = []
  for await (const user of iterateUsers(users, getAffectedStatuses(options))) {
    const newEmail = makePlaceholderEmail(user, domain)
    const overwritesReal = user.email !== null && !users.isPlaceholderEmail(user.email)
    if (newEmail !== user.email) candidates.push({ user, newEmail, overwritesReal })
  }
  const realIds = candidates.filter(({ overwritesReal }) => overwritesReal).map(({ user }) => user.id)
  const editableIds = new Set<string>()
  for (const batch of chunk(realIds, BATCH_SIZE)) {
    for (const id of await users.filterEditable(batch)) editableIds.add(id)
  }
  const allowed = candidates.filter(({ user, overwritesReal }) => !overwritesReal || editableIds.has(user.id))
  const replacements = allowed.slice(0, options.limit)
  return { replacements, remaining: allowed.length - replacements.length }
}

/**
 * Returns the replacements that were made. A user whose address has changed since the plan keeps that
 * address.
 */
export async function applyBackfill(
  users: Users,
  { replacements }: BackfillPlan,
  signal?: AbortSignal,
): Promise<Replacement[]> {
  const applied: Replacement[] = []
  for (const batch of chunk(replacements, BATCH_SIZE)) {
    signal?.throwIfAborted()
    const updates = batch.map(({ user, newEmail }) => ({
      userId: user.id,
      email: newEmail,
      ifStill: user.email,
    }))
    const updatedIds = new Set(await users.setEmails(updates))
    applied.push(...batch.filter(({ user }) => updatedIds.has(user.id)))
  }
  return applied
}

export const countRealAddresses = (replacements: readonly Replacement[]): number =>
  replacements.filter(({ overwritesReal }) => overwritesReal).length
