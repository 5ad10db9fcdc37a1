import type { Change } from '../../platform/change.ts'
import { isActive, type AccountRow } from '../accounts/rows.ts'
import { assess, type Assessment } from '../desired-state/compute.ts'
import { inBatches, type Target } from './manage.ts'

export const FINDING_KINDS = {
  NO_ACCESS: 'The user may not have the account. It is removed.',
  GONE: 'The service no longer has the account. It is forgotten.',
  GROUPS: 'Its groups differ. They are sent again.',
  NICKNAME: 'Its nickname differs. It is sent again.',
} as const

export interface Finding {
  readonly kind: keyof typeof FINDING_KINDS
  readonly row: AccountRow
  readonly message: string
}

export interface Report {
  readonly checked: number
  readonly findings: readonly Finding[]
}

export const noAccess = (row: AccountRow): Finding => ({
  kind: 'NO_ACCESS',
  row,
  message: 'The user has no access.',
})

type Check = (
  change: Change,
  rows: AccountRow[],
  assessments: ReadonlyMap<number, Assessment>,
) => Promise<Finding[]>

/** Runs a check on the active accounts, a batch to a change, and gathers what it finds. */
export async function examine(target: Target, check: Check): Promise<Report> {
  const findings: Finding[] = []
  const checked = await inBatches(target, async (change, all) => {
    const rows = all.filter(isActive)
    const userIds = rows.map(({ userId }) => userId)
    findings.push(...(await check(change, rows, await assess(target.app, change, target.service, userIds))))
    return rows.length
  })
  return { checked, findings }
}
