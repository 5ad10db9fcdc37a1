// The limits on an export, which docs/alliance-auth.md lists. Each is far above what a real community has.
// Lengths are in characters.
import { refuseExport } from './errors.ts'

export const IMPORT_LIMITS = {
  /** Text above the first row, and white space between rows. */
  skippedLength: 1_000_000,
  rowLength: 5_000_000,
  rowDepth: 100,
  rowValues: 500_000,
  /** Names are indexed, and an entry in one of PostgreSQL's indexes holds about 2,700 bytes. */
  nameLength: 500,
  textLength: 100_000,
  idDigits: 30,
  graceDays: 1_000_000,
  listEntries: 10_000,
  stateMembers: 100_000,
  /** The different values in one column of references, such as all permissions that users have. */
  distinctKeys: 100_000,
  unreadModels: 10_000,
  /** The rows that an importer reads with one value of `groupBy`. They are in memory together. */
  rowGroupLength: 50_000_000,
  /** The sums over all rows of the small models, which are kept in memory. */
  keptLength: 30_000_000,
  keptListEntries: 500_000,
  /** The sum over all filters. The server loads them all whenever it evaluates one. */
  filtersLength: 5_000_000,
  /** The filters that one expression uses, directly or through other expressions. */
  expressionFilters: 300,
  /** The sum over all filters, with each counted once for every expression and smart group that uses it. */
  usedFiltersLength: 30_000_000,
  /** The sum over all lists in the report. What does not fit is counted and left out. */
  reportLength: 20_000_000,
}

const SMALL_MODEL_ROW_LIMIT = 10_000
const ROW_LIMITS = new Map([
  ['auth.user', 1_000_000],
  ['auth.permission', 100_000],
  ['eveonline.evecorporationinfo', 200_000],
  ['eveonline.eveallianceinfo', 100_000],
  ['authentication.state', 1000],
  ['securegroups.smartfilter', 5000],
  ['securegroups.smartgroup', 1000],
])

/** Returns the most rows that `auth.user` or a small model may have. */
export const getRowLimit = (model: string): number => ROW_LIMITS.get(model) ?? SMALL_MODEL_ROW_LIMIT

/** `unit` says what the limit counts, such as "characters in a row". */
export const describeImportLimit = (limit: number, unit: string): string =>
  `exceeds the limit of ${limit.toLocaleString('en')} ${unit}`

export function refuseOverLimit(culprit: string, limit: number, unit: string): never {
  refuseExport(`${culprit} ${describeImportLimit(limit, unit)}.`)
}

/** Adds an amount to a sum. If the sum passes its limit, the export is refused and the culprit is named. */
export type LimitedSum = (amount: number, describeCulprit: () => string) => void

export function createLimitedSum(limit: number, unit: string): LimitedSum {
  let sum = 0
  return (amount, describeCulprit) => {
    sum += amount
    if (sum > limit) refuseOverLimit(describeCulprit(), limit, unit)
  }
}
