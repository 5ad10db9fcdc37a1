import type { Change } from '../../platform/change.ts'
import { FEW_PEOPLE } from '../../platform/events/origin.ts'
import { isActive, type ServiceAccountRow } from '../accounts/rows.ts'
import { computeDesiredStates, type DesiredState } from '../desired-state/compute.ts'
import { changeAccountsInBatches, type ServiceAccountSelection } from './manage.ts'
import type { UnlinkedServiceAccount } from './unlinked.ts'

export const SERVICE_FINDING_KINDS = {
  NO_ACCESS: 'The user may not have the account. It is closed, as far as the brake allows.',
  GONE: 'The service no longer has the account. It is forgotten, as far as the brake allows.',
  GROUPS: 'Its groups differ. They are sent again.',
  NICKNAME: 'Its nickname differs. It is sent again.',
} as const

export interface ServiceFinding {
  readonly kind: keyof typeof SERVICE_FINDING_KINDS
  readonly row: ServiceAccountRow
  readonly message: string
}

export interface ServiceReport {
  readonly checked: number
  readonly findings: readonly ServiceFinding[]
  readonly unlinked?: readonly UnlinkedServiceAccount[]
  readonly unlinkedError?: string
}

export const createNoAccessFinding = (row: ServiceAccountRow): ServiceFinding => ({
  kind: 'NO_ACCESS',
  row,
  message: 'The user has no access.',
})

/** When an admin checks a few named accounts, closing them is the admin's own act. */
export const withCheckOrigin = (
  { isNamed, userIds }: ServiceAccountSelection,
  row: ServiceAccountRow,
): ServiceAccountRow =>
  isNamed && userIds.length <= FEW_PEOPLE && !row.lostAccessAt
    ? { ...row, origin: row.origin ?? 'admin' }
    : row

type BatchCheck = (
  change: Change,
  rows: ServiceAccountRow[],
  desiredStates: ReadonlyMap<number, DesiredState>,
) => Promise<ServiceFinding[]>

/** Runs a check on the selected active accounts, with one change for each batch, and collects the findings. */
export async function checkActiveAccounts(
  selection: ServiceAccountSelection,
  check: BatchCheck,
): Promise<ServiceReport> {
  const findings: ServiceFinding[] = []
  const checked = await changeAccountsInBatches(selection, async (change, batch) => {
    const rows = batch.filter(isActive)
    const userIds = rows.map(({ userId }) => userId)
    findings.push(
      ...(await check(
        change,
        rows,
        selection.desiredStates ??
          (await computeDesiredStates(selection.app, change, selection.service, userIds)),
      )),
    )
    return rows.length
  })
  return { checked, findings }
}
