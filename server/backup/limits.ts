// The limits on a backup that is restored, which docs/backup.md lists. Lengths are in characters of the file.

export interface RestoreLimits {
  readonly rowLength: number
  readonly manifestLength: number
  readonly manifestValues: number
  /** This limit holds for each of schemas, migrations, tables and sequences. */
  readonly manifestEntries: number
}

/** The limit on a row is above the 67 million characters that the import of Muster 0.1.0 allowed for a row. */
export const DEFAULT_RESTORE_LIMITS: RestoreLimits = {
  rowLength: 100_000_000,
  manifestLength: 20_000_000,
  manifestValues: 200_000,
  manifestEntries: 2000,
}

/** A JavaScript string has at most about 537 million characters, so Muster cannot write a longer line. */
const MAX_LENGTH = 535_000_000

/** The limits with `--allow-large`. */
export const RAISED_RESTORE_LIMITS: RestoreLimits = {
  rowLength: MAX_LENGTH,
  manifestLength: MAX_LENGTH,
  manifestValues: 20_000_000,
  manifestEntries: 1_000_000,
}

/** Muster never writes a file that exceeds one of these limits, so they cannot be raised. */
export const FIXED_RESTORE_LIMITS = {
  depth: 10,
  /** A table in PostgreSQL has at most 1,600 columns. */
  rowValues: 2000,
  /** The text of a line before its first row. */
  headLength: 100_000,
}

/** The reader adds the place in the file to the message. */
export class RestoreLimitError extends Error {
  /** True if `--allow-large` raises this limit. */
  readonly canBeRaised: boolean

  constructor(limit: number, unit: string, raisedLimit = limit) {
    super(`exceeds the limit of ${limit.toLocaleString('en')} ${unit}`)
    this.canBeRaised = raisedLimit > limit
  }
}
