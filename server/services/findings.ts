import type { AccountRow } from './accounts.ts'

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
