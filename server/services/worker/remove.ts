import type { Change } from '../../platform/change.ts'
import { Refusal } from '../../platform/errors.ts'
import { forRemoval } from '../accounts/close.ts'
import { generatePassword, withoutPassword } from '../accounts/passwords.ts'
import {
  accountsOn,
  dropAccounts,
  isAnothers,
  saveAccounts,
  toPluginAccount,
  type AccountRow,
} from '../accounts/rows.ts'
import { afterFailure } from '../accounts/tasks.ts'
import { readNewAccount, type Identity } from '../answers.ts'
import { call, logFailures, type Outcome } from '../calls.ts'
import { recordRound } from './record.ts'
import type { Round } from './round.ts'

type Step = Outcome<Identity | void>

/**
 * Deletes an account. After an activation that never answered, its name is not known, and a guess could hit a
 * stranger's. So the activation is repeated first, and what that returns is deleted in the next round.
 */
function step(round: Round, row: AccountRow): Promise<Step> {
  const { definition } = round.service
  const { applicant } = row
  return call<Identity | void>(round, async (context) => {
    if (!applicant) await definition.deleteUser?.(toPluginAccount(row), context)
    if (!applicant || !definition.activate || !definition.deleteUser) return undefined
    const password = generatePassword()
    return readNewAccount(
      await withoutPassword(password, () => definition.activate?.(applicant, { ...context, password })),
    )
  })
}

/** What is left of the row, if anything. */
async function settle(change: Change, row: AccountRow, outcome: Step | undefined) {
  if (!outcome || outcome.kind === 'postponed') return row
  if (outcome.kind === 'gone') return undefined
  if (outcome.kind !== 'done') {
    const nothingWasMade = row.applicant && (outcome.kind === 'permanent' || outcome.error instanceof Refusal)
    return nothingWasMade ? undefined : afterFailure(row, outcome.message, change.now)
  }
  if (!outcome.value) return undefined
  const { username, externalId = null } = outcome.value
  const found = forRemoval({ ...row, username, externalId }, change.now)
  if (await isAnothers(change, found)) return undefined
  // Saved at once, for the next row that claims the same id to see.
  await saveAccounts(change, [found])
  return found
}

/** Removes a round's accounts from the service, and then from the record. It never gives up on one. */
export async function removeAccounts(round: Round): Promise<void> {
  const { service, rows } = round
  const outcomes = new Map<number, Step>()
  for (const row of rows) {
    if (!(await round.mayCall())) break
    const outcome = await step(round, row)
    outcomes.set(row.userId, outcome)
    if (outcome.kind === 'postponed') break
  }

  await recordRound(round, async (change) => {
    const left: AccountRow[] = []
    const finished: AccountRow[] = []
    for (const row of await accountsOn(
      change,
      service.id,
      rows.map(({ userId }) => userId),
    )) {
      if (!row.isSyncing) continue
      const rest = await settle(change, { ...row, isSyncing: false }, outcomes.get(row.userId))
      if (rest) left.push(rest)
      else finished.push(row)
    }
    await saveAccounts(change, left)
    await dropAccounts(change, service.id, finished)
  })
  logFailures(round, [...outcomes.values()])
}
