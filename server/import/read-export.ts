import { isPlainObject, sumBy } from 'es-toolkit'
import { z } from 'zod'
import { isSupportedHash } from '../accounts/password-hash.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/text.ts'
import { decodeExportFile, type ByteStream } from './decode.ts'
import { formatIssues, formatRowLocation, refuseAndAskForExport, refuseExport } from './errors.ts'
import { getActivityTime } from './export-time.ts'
import { nameField, toNaturalKey } from './fields.ts'
import type { ImporterRowStore } from './importer-rows.ts'
import { readJsonRows } from './json-rows.ts'
import { createLimitedSum, getRowLimit, IMPORT_LIMITS, refuseOverLimit, type LimitedSum } from './limits.ts'
import { LARGE_MODELS, SMALL_MODELS, USER_MODEL, type ModelFields, type SmallModel } from './models.ts'
import type { ImportReportBuilder } from './report.ts'
import { SERVICE_MODELS, TEAMSPEAK_MAPPING_MODELS } from './service-models.ts'
import { createStagingTables } from './staging.ts'

export interface ExportRow<Shape = Record<string, unknown>> {
  readonly model: string
  /** The row key. An export with natural keys omits it for users, groups, permissions and content types. */
  readonly pk: string | null
  readonly line: number
  readonly fields: Shape
}

/** The part of an export that is kept in memory. The large models are in the staging tables. */
export interface ParsedExport {
  getRows<Model extends SmallModel>(model: Model): ExportRow<ModelFields<Model>>[]
  /** The number of rows of each model that the import does not use. */
  readonly unreadCounts: Map<string, number>
  /** Counts more characters towards the limit on what is kept in memory. */
  readonly addKeptLength: LimitedSum
  /** The time of the last activity that the export records, or else the present. */
  readonly exportedAt: Date
}

const modelSchema = z.compile(z.object({ model: nameField }))

const rowSchema = z.compile(
  z.object({
    pk: z
      .union(
        [z.number(), nameField],
        `Expected a number, or a text of at most ${IMPORT_LIMITS.nameLength} characters`,
      )
      .nullish(),
    fields: z.custom<Record<string, unknown>>(isPlainObject, 'Expected an object'),
  }),
)

export const describeExportRow = (row: ExportRow<unknown>): string => formatRowLocation(row.model, row)

function parseOrRefuse<Output>(schema: z.ZodType<Output>, value: unknown, label: () => string): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  return refuseExport(`${label()} is not as Alliance Auth writes it (${formatIssues(result.error.issues)}).`)
}

export const parseRowFields = <Output>(schema: z.ZodType<Output>, row: ExportRow): Output =>
  parseOrRefuse(schema, row.fields, () => describeExportRow(row))

function toStagedUser({ app }: Change, row: ExportRow) {
  const { password, email, ...fields } = parseRowFields(USER_MODEL, row)
  // Row keys and natural keys are looked up in the same table.
  if (row.pk?.startsWith('[')) refuseExport(`${describeExportRow(row)} has a natural key as its pk.`)
  const isSupported = isSupportedHash(password)
  return {
    ...fields,
    natural_key: toNaturalKey(fields.username),
    username_key: nameKey(fields.username),
    hash: isSupported ? password : null,
    has_foreign_hash: !isSupported && password !== '' && !password.startsWith('!'),
    email: email.trim() || null,
    email_key: isPlaceholderEmail(app, email) ? null : nameKey(email) || null,
  }
}

const hasModel = <Models extends object>(models: Models, model: string): model is keyof Models & string =>
  Object.hasOwn(models, model)

/**
 * Which rows are filters is known only after the whole file is read, so every likely row is staged. The
 * filter models of all apps have "filter" in their name or have a description.
 */
const mayBeFilter = ({ model, fields }: ExportRow) => model.includes('filter') || 'description' in fields

/** Wallet entries have a description too. A model with far more rows than there can be filters is no filter model. */
const MAX_POSSIBLE_FILTERS_PER_MODEL = 2 * getRowLimit('securegroups.smartfilter')

const SERVICES_BY_MODEL = new Map(
  SERVICE_MODELS.map((service) => [`${service.id}.${service.id}user`, service]),
)

const CORE_MODELS = new Set([
  'auth.user',
  ...Object.keys(SMALL_MODELS),
  ...Object.keys(LARGE_MODELS),
  ...SERVICES_BY_MODEL.keys(),
])

/** Says whether Muster itself reads a model. A row of such a model that is not valid stops the import. */
export const isCoreModel = (model: string): boolean => CORE_MODELS.has(model)

const KEPT_ROWS = 'all groups, states, permissions and organizations'

function assertRowCount(row: ExportRow, count: number): void {
  const limit = getRowLimit(row.model)
  if (count > limit) refuseOverLimit(describeExportRow(row), limit, 'rows of its model')
}

/** Keeps the rows of the small models in memory, with only the fields that Muster reads. */
function createSmallRowStore() {
  const rowsByModel: { [Model in SmallModel]?: ExportRow<ModelFields<Model>>[] } = {}
  const addLength = createLimitedSum(IMPORT_LIMITS.keptLength, `characters in ${KEPT_ROWS}`)
  const addEntries = createLimitedSum(IMPORT_LIMITS.keptListEntries, `entries in the lists of ${KEPT_ROWS}`)
  const get = <Model extends SmallModel>(model: Model): ExportRow<ModelFields<Model>>[] =>
    (rowsByModel[model] ??= [])

  function add(model: SmallModel, row: ExportRow): void {
    const fields = parseRowFields<ModelFields<SmallModel>>(SMALL_MODELS[model], row)
    const describe = () => describeExportRow(row)
    assertRowCount(row, get(model).push({ ...row, fields }))
    addLength(JSON.stringify([row.pk, Object.values(fields)]).length, describe)
    addEntries(
      sumBy(Object.values(fields), (value) => (Array.isArray(value) ? value.length : 0)),
      describe,
    )
  }
  return { add, get, addLength }
}

interface ReadOptions {
  readonly change: Change
  readonly report: ImportReportBuilder
  readonly importerRows: ImporterRowStore
  readonly progress: (rows: number) => void
}

/**
 * Reads the export in a single pass. Small models stay in memory, and large models and those of importers go to
 * staging tables.
 */
export async function readExport(file: ByteStream, options: ReadOptions): Promise<ParsedExport> {
  const { change, report, importerRows, progress } = options
  const staging = await createStagingTables(change)
  const smallRows = createSmallRowStore()
  const otherCounts = new Map<string, number>()
  let total = 0
  let users = 0
  let lastActivity = 0

  function addCoreRow(row: ExportRow, length: number) {
    const { model, pk, line } = row
    const service = SERVICES_BY_MODEL.get(model)
    if (hasModel(SMALL_MODELS, model)) {
      smallRows.add(model, row)
    } else if (hasModel(LARGE_MODELS, model)) {
      staging.add(model, { pk, line, ...parseRowFields<object>(LARGE_MODELS[model], row) }, length)
    } else if (model === 'auth.user') {
      assertRowCount(row, ++users)
      staging.add(model, { pk, line, ...toStagedUser(change, row) }, length)
    } else if (service) {
      const account = parseRowFields(service.account, row)
      if (account) staging.add('accounts', { model, pk, line, service_id: service.id, ...account }, length)
    }
  }

  function addOtherRow(row: ExportRow, length: number) {
    const count = (otherCounts.get(row.model) ?? 0) + 1
    otherCounts.set(row.model, count)
    if (otherCounts.size > IMPORT_LIMITS.unreadModels)
      refuseOverLimit(describeExportRow(row), IMPORT_LIMITS.unreadModels, 'models of other apps')
    if (
      count <= MAX_POSSIBLE_FILTERS_PER_MODEL &&
      (mayBeFilter(row) || importerRows.hasFilterModel(row.model))
    )
      staging.add('possible_filters', { ...row, length }, length)
    if (TEAMSPEAK_MAPPING_MODELS.includes(row.model)) staging.add('teamspeak_mappings', row, length)
  }

  /** Leaves out a row that cannot be read, and notes it. Returns false if the import cannot do without the row. */
  function skipRow(model: string, description: string): boolean {
    if (isCoreModel(model)) return false
    if (importerRows.hasModel(model)) importerRows.reject(model, description)
    else report.addNotes('odd_rows', [description])
    return true
  }

  function addRow(value: unknown, line: number, length: number) {
    const model = parseOrRefuse(modelSchema, value, () => `The row at line ${line}`).model.toLowerCase()
    const { data, error } = rowSchema.safeParse(value)
    if (error) {
      const description = `${formatRowLocation(model, { pk: null, line })} is not as expected (${formatIssues(error.issues)}).`
      if (!skipRow(model, description)) refuseExport(description)
      return
    }
    const row = { model, pk: data.pk?.toString() ?? null, line, fields: data.fields }
    if (isCoreModel(model)) addCoreRow(row, length)
    else addOtherRow(row, length)
    importerRows.add(row)
    lastActivity = Math.max(lastActivity, getActivityTime(model, row.fields, change.now))
  }

  for await (const rows of readJsonRows(decodeExportFile(file), skipRow)) {
    for (const { line, length, value } of rows) addRow(value, line, length)
    await staging.writeFullBatches()
    await importerRows.writeFullBatches()
    progress((total += rows.length))
  }
  if (users === 0) refuseAndAskForExport('The export has no auth.user rows.')
  await staging.finish()
  await importerRows.finish()
  return {
    unreadCounts: new Map(otherCounts.entries().filter(([model]) => !importerRows.hasModel(model))),
    getRows: smallRows.get,
    addKeptLength: smallRows.addLength,
    exportedAt: lastActivity > 0 ? new Date(lastActivity) : change.now,
  }
}
