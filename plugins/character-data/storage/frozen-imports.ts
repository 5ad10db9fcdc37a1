// Nothing is fetched during a trial, and an export may be days old when it is imported. So imported data does not age
// until Muster has had the time to replace it. Otherwise, filters that ask for recent data would fail everybody.
import type { PluginContext } from '@muster-auth/sdk'
import { SECTIONS, type ImportSource, type Section, type Source } from '../sections.ts'

/** Times are in milliseconds since 1970. */
export interface FrozenImport {
  readonly exportedAt: number
  /** This is infinite until fetching has begun. */
  readonly frozenUntil: number
}

export async function freezeImport({ sql }: PluginContext, source: ImportSource, exportedAt: Date) {
  await sql`
    INSERT INTO frozen_imports (source, exported_at) VALUES (${source}, ${exportedAt})
    ON CONFLICT (source) DO UPDATE SET exported_at = excluded.exported_at, fetching_since = NULL`
}

/** Fetching has begun when EVE has answered to a token after the trial. Until then, no member could do better. */
export async function recordFetching(context: PluginContext, sections: readonly Section[]): Promise<void> {
  if (!sections.some((section) => SECTIONS[section].access)) return
  const waiting = await context.sql`SELECT FROM frozen_imports WHERE fetching_since IS NULL`
  if (waiting.length === 0 || (await context.isTrial())) return
  await context.sql`UPDATE frozen_imports SET fetching_since = ${context.now()} WHERE fetching_since IS NULL`
}

/** Returns the imports that are still frozen. Each stays so for as long as fetched data stays recent. */
export async function loadFrozenImports(
  { sql, now }: PluginContext,
  maxAgeMs: number,
): Promise<Map<Source, FrozenImport>> {
  const rows = await sql<{ source: Source; exportedAt: Date; fetchingSince: Date | null }>`
    SELECT source, exported_at AS "exportedAt", fetching_since AS "fetchingSince" FROM frozen_imports`
  return new Map(
    rows.flatMap(({ source, exportedAt, fetchingSince }) => {
      const frozenUntil = (fetchingSince?.getTime() ?? Infinity) + maxAgeMs
      return now().getTime() < frozenUntil
        ? [[source, { exportedAt: exportedAt.getTime(), frozenUntil }]]
        : []
    }),
  )
}
