// Keeps the rows that importers read in temporary tables, one for each model of each importer. A row is stored as the
// JSON text `[key, fields]`, which PostgreSQL takes far faster than columns. It checks the JSON while the file is still
// being read, so that sorting has only to find the field.
import type { ImportedRow, z } from '@muster-auth/sdk'
import type { Db } from '../platform/database/client.ts'
import { fetchInBatches } from '../platform/database/cursor.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { formatIssues } from './errors.ts'
import { toNaturalKey } from './fields.ts'
import { refuseFailedImporter, type LoadedImporter } from './importers.ts'
import { describeImportLimit, IMPORT_LIMITS } from './limits.ts'
import { describeExportRow, isCoreModel, type ExportRow } from './read-export.ts'
import { ALWAYS_LISTED_ITEMS, type ImportReportBuilder } from './report.ts'

/** The characters of parsed rows that may wait in memory. */
const BATCH_LENGTH = 250_000

type StagedRow = ImportedRow<z.output<LoadedImporter['definition']['models'][string]>>

interface StagedModel {
  readonly importer: LoadedImporter
  readonly model: string
  readonly schema: z.ZodType
  readonly table: string
  /** The table is created with its first rows. */
  hasTable: boolean
  pending: string[]
  rejected: number
}

const NATURAL_KEY_FIELDS = new Map([
  ['auth.user', 'username'],
  ['auth.group', 'name'],
])

function getRowKey({ model, pk, fields }: ExportRow): string {
  if (pk !== null) return pk
  const name = fields[NATURAL_KEY_FIELDS.get(model) ?? '']
  return typeof name === 'string' ? toNaturalKey(name) : ''
}

function parseStagedRow(text: string): StagedRow {
  const [key, fields]: [string, StagedRow['fields']] = JSON.parse(text)
  return { key, fields }
}

export class ImporterRowStore {
  readonly #db: Db
  readonly #report: ImportReportBuilder
  readonly #all: StagedModel[]
  readonly #byModel: Map<string, StagedModel[]>
  #pendingLength = 0
  #currentWrite: Promise<unknown> = Promise.resolve()
  #cursors = 0

  constructor(db: Db, report: ImportReportBuilder, importers: readonly LoadedImporter[]) {
    this.#db = db
    this.#report = report
    this.#all = importers.flatMap((importer, position) =>
      Object.entries(importer.definition.models).map(([model, schema], index) => {
        const table = `importer_${position}_model_${index}`
        return { importer, model, schema, table, hasTable: false, pending: [], rejected: 0 }
      }),
    )
    this.#byModel = Map.groupBy(this.#all, ({ model }) => model)
  }

  hasModel(model: string): boolean {
    return this.#byModel.has(model)
  }

  hasFilterModel(model: string): boolean {
    return this.#byModel.get(model)?.some(({ importer }) => importer.definition.filters?.[model]) ?? false
  }

  /** Says whether the export has something for an importer. Every export has users, so they alone do not count. */
  hasRowsFor(importer: LoadedImporter): boolean {
    const own = this.#all.filter((staged) => staged.importer === importer && !isCoreModel(staged.model))
    return own.length === 0 || own.some(({ hasTable }) => hasTable)
  }

  add(row: ExportRow): void {
    for (const staged of this.#byModel.get(row.model) ?? []) {
      const fields = this.#parse(staged, row)
      if (fields === undefined) continue
      try {
        const text = toStorableJson([getRowKey(row), fields])
        staged.pending.push(text)
        this.#pendingLength += text.length
      } catch (error) {
        refuseFailedImporter(staged.importer, error)
      }
    }
  }

  /** Notes a row that cannot even be given to a schema. */
  reject(model: string, description: string): void {
    for (const staged of this.#byModel.get(model) ?? []) this.#reject(staged, () => description)
  }

  #parse(staged: StagedModel, row: ExportRow): unknown {
    let describeCause: () => string
    try {
      const result = staged.schema.safeParse(row.fields)
      if (result.success) return result.data
      describeCause = () => formatIssues(result.error.issues)
    } catch (error) {
      // The message is not passed on, because it may quote a secret from the row.
      describeCause = () => `The schema threw ${error instanceof Error ? error.name : 'an error'}`
    }
    this.#reject(staged, () => `${describeExportRow(row)} does not fit (${describeCause()}).`)
    return undefined
  }

  /** Millions of rows can fail for one cause, so only the first of each model are described. */
  #reject(staged: StagedModel, describe: () => string): void {
    const summary = `Rows of ${staged.model} that the importer "${staged.importer.id}" cannot read. Their data does not come over`
    const items = staged.rejected++ < ALWAYS_LISTED_ITEMS ? [describe()] : []
    this.#report.addNoteWithHeading({ code: 'unfit_rows', severity: 'broken', summary }, items, 1)
  }

  async writeFullBatches(): Promise<void> {
    if (this.#pendingLength >= BATCH_LENGTH) await this.#write()
  }

  async finish(): Promise<void> {
    await this.#write()
    await this.#currentWrite
  }

  /** Does not wait for the last write, so that the database inserts one batch while the next is read. */
  async #write(): Promise<void> {
    this.#pendingLength = 0
    for (const staged of this.#all) {
      const { table, pending } = staged
      if (pending.length === 0) continue
      staged.pending = []
      await this.#currentWrite
      if (!staged.hasTable) await this.#db.query(`CREATE TEMP TABLE ${table} (data json) ON COMMIT DROP`)
      staged.hasTable = true
      this.#currentWrite = this.#db.query(`INSERT INTO ${table} SELECT string_to_table($1, E'\\n')::json`, [
        pending.join('\n'),
      ])
      // If the file turns out to be invalid, nothing awaits this write, and its rejection would be unhandled.
      this.#currentWrite.catch(() => undefined)
    }
  }

  #find(importer: LoadedImporter, model: string): StagedModel {
    const staged = this.#byModel.get(model)?.find((each) => each.importer === importer)
    if (!staged) throw new Error(`It does not list the model "${model}"`)
    return staged
  }

  async *read(importer: LoadedImporter, model: string, groupBy?: string): AsyncGenerator<StagedRow[]> {
    const { table, hasTable } = this.#find(importer, model)
    if (!hasTable) return
    const cursor = `importer_rows_${this.#cursors++}`
    if (groupBy === undefined) {
      for await (const rows of fetchInBatches<[string]>(
        this.#db,
        `SELECT data::text FROM ${table}`,
        [],
        cursor,
      ))
        yield rows.map(([text]) => parseStagedRow(text))
      return
    }

    // With PostgreSQL's default, millions of rows are merged on disk in several passes.
    await this.#db.query(`SET LOCAL work_mem = '32MB'`)
    const sorted = `SELECT data::text, (data #>> ARRAY['1', $1]) COLLATE "C" FROM ${table} ORDER BY 2`
    // The last group of a batch may go on in the next, so it is held back.
    let last: { value?: string | null; rows: StagedRow[]; length: number } = { rows: [], length: 0 }
    for await (const rows of fetchInBatches<[string, string | null]>(this.#db, sorted, [groupBy], cursor)) {
      const wholeGroups: StagedRow[][] = []
      for (const [text, value] of rows) {
        if (value !== last.value) {
          if (last.rows.length > 0) wholeGroups.push(last.rows)
          last = { value, rows: [], length: 0 }
        }
        last.rows.push(parseStagedRow(text))
        if ((last.length += text.length) <= IMPORT_LIMITS.rowGroupLength) continue
        const limit = describeImportLimit(IMPORT_LIMITS.rowGroupLength, 'characters')
        throw new Error(`The group of ${model} rows whose ${groupBy} is ${value} ${limit}`)
      }
      if (wholeGroups.length > 0) yield wholeGroups.flat()
    }
    yield last.rows
  }

  async get(
    importer: LoadedImporter,
    model: string,
    keys: readonly string[],
  ): Promise<Map<string, StagedRow>> {
    const { table, hasTable } = this.#find(importer, model)
    if (!hasTable || keys.length === 0) return new Map()
    // Few models are looked up, so the index is made on first use. It has a table of its own, because a table cannot
    // get an index while `read` is going through it.
    await this.#db.query(`DO $$ BEGIN IF to_regclass('pg_temp.${table}_keys') IS NULL THEN
      CREATE TEMP TABLE ${table}_keys ON COMMIT DROP AS SELECT (data ->> 0) COLLATE "C" AS key, ctid AS place FROM ${table};
      CREATE INDEX ON ${table}_keys (key);
      ANALYZE ${table}_keys;
    END IF; END $$`)
    const found = await this.#db.tuples<[string]>(
      `SELECT data::text FROM ${table} WHERE ctid = ANY(ARRAY(SELECT place FROM ${table}_keys WHERE key = ANY($1)))`,
      [keys],
    )
    return new Map(found.map(([text]) => parseStagedRow(text)).map((row) => [row.key, row]))
  }
}
