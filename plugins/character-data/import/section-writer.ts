import type { ImportedRow, PluginContext } from '@muster-auth/sdk'
import type { ImportSource, Section } from '../sections.ts'
import type { Settings } from '../settings.ts'
import { freezeImport } from '../storage/frozen-imports.ts'
import { saveSections, type SectionUpdate } from '../storage/save-sections.ts'
import type { SectionData } from '../storage/section-data.ts'
import type { Audit, CharacterContext } from './audits.ts'

// Each save looks up all types that its data has, so few large saves are much faster than many small ones.
const UPDATES_PER_SAVE = 250
const ROWS_PER_SAVE = 100_000

/** A model with one row for each character may have the audit as its key instead of in a field. */
type AuditRow = ImportedRow<{ readonly character?: number | undefined }>

const getAuditKey = ({ key, fields }: AuditRow) => fields.character ?? Number(key)

/** Saves the sections of one app. Each method reads a model, and turns each character's rows into its data. */
export class SectionWriter {
  readonly #context: CharacterContext
  readonly #settings: Settings
  readonly #source: ImportSource
  readonly #audits: ReadonlyMap<number, Audit | null>
  readonly #undatedAt: number
  readonly #missingAuditKeys = new Set<number>()
  #exportedAt: number

  /** Data for which the app has recorded no time counts as fetched at `undatedAt`. */
  constructor(
    context: CharacterContext,
    settings: Settings,
    source: ImportSource,
    audits: ReadonlyMap<number, Audit | null>,
    undatedAt: number,
  ) {
    this.#context = context
    this.#settings = settings
    this.#source = source
    this.#audits = audits
    this.#undatedAt = undatedAt
    this.#exportedAt = context.exportedAt.getTime()
  }

  /** Loads a model that has at most one row for each character, by the key of its audit. */
  async load<Row extends AuditRow>(batches: AsyncIterable<Row[]>): Promise<Map<number, Row['fields']>> {
    const fieldsByAudit = new Map<number, Row['fields']>()
    for await (const batch of batches)
      for (const row of batch)
        if (this.#findAudit(getAuditKey(row))) fieldsByAudit.set(getAuditKey(row), row.fields)
    return fieldsByAudit
  }

  /** Saves a section for each character for which `toData` returns data. */
  save<Name extends Section>(
    section: Name,
    toData: (audit: Audit) => SectionData[Name] | undefined,
  ): Promise<void> {
    return this.saveRows(section, [], (_rows, audit) => toData(audit))
  }

  /** Like `save`, for rows that are grouped by character. `toData` is also called for the characters without rows. */
  async saveRows<Name extends Section, Row extends AuditRow>(
    section: Name,
    batches: AsyncIterable<Row[]> | readonly Row[][],
    toData: (rows: readonly Row[], audit: Audit) => SectionData[Name] | undefined,
  ): Promise<void> {
    const updates: SectionUpdate<Name>[] = []
    let rowCount = 0
    for await (const [audit, rows] of this.#groupByAudit(batches)) {
      const data = toData(rows, audit)
      if (!data) continue
      const { characterId, userId, corporationId, times } = audit
      const time = Math.min(times[section] ?? this.#undatedAt, this.#context.now().getTime())
      this.#exportedAt = Math.max(this.#exportedAt, time)
      updates.push({ characterId, userId, corporationId, section, fetchedAt: new Date(time), data })
      rowCount += rows.length
      if (updates.length < UPDATES_PER_SAVE && rowCount < ROWS_PER_SAVE) continue
      await saveSections(this.#context, this.#settings, this.#source, updates.splice(0))
      rowCount = 0
    }
    await saveSections(this.#context, this.#settings, this.#source, updates)
  }

  async finish(): Promise<void> {
    const { count, note } = this.#context
    await freezeImport(this.#context, this.#source, new Date(this.#exportedAt))
    const owned = [...this.#audits.values()].filter((audit) => audit !== null).length
    count(`characters with data from ${this.#source}`, owned)
    note({
      severity: 'info',
      title: `Characters in ${this.#source} that no imported user owns. Their data is left out`,
      items: owned < this.#audits.size ? [String(this.#audits.size - owned)] : [],
    })
    note({
      severity: 'changed',
      title: 'Audits that other rows refer to, but that are not in the export. Their data is left out',
      items: [...this.#missingAuditKeys].map((key) => `${this.#source} ${key}`),
    })
  }

  async *#groupByAudit<Row extends AuditRow>(
    batches: AsyncIterable<Row[]> | readonly Row[][],
  ): AsyncGenerator<[Audit, Row[]]> {
    const withoutRows = new Map(this.#audits)
    for await (const batch of batches) {
      for (const [key, rows] of Map.groupBy(batch, getAuditKey)) {
        withoutRows.delete(key)
        const audit = this.#findAudit(key)
        if (audit) yield [audit, rows]
      }
    }
    for (const audit of withoutRows.values()) if (audit) yield [audit, []]
  }

  #findAudit(key: number): Audit | null {
    const audit = this.#audits.get(key)
    if (audit === undefined) this.#missingAuditKeys.add(key)
    return audit ?? null
  }
}

/** A list without entries is data too, but only if the app has asked EVE for it. */
export const keepIfFetched = <Entry>(entries: Entry[], time: number | undefined): Entry[] | undefined =>
  entries.length > 0 || time ? entries : undefined

export async function clearSource({ sql }: PluginContext, source: ImportSource): Promise<void> {
  await sql`DELETE FROM sections WHERE source = ${source}`
  await sql`DELETE FROM frozen_imports WHERE source = ${source}`
}
