import { sumBy } from 'es-toolkit'
import { z } from 'zod'
import { isSupportedHash } from '../accounts/password-hash.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/text.ts'
import { decodeExportFile, type ByteStream } from './decode.ts'
import { EXPORT_COMMAND, formatRowLocation, formatShortList, refuseExport } from './errors.ts'
import { nameField, toNaturalKey } from './fields.ts'
import { readJsonRows } from './json-rows.ts'
import { createLimitedSum, getRowLimit, IMPORT_LIMITS, refuseOverLimit, type LimitedSum } from './limits.ts'
import { LARGE_MODELS, SMALL_MODELS, USER_MODEL, type ModelFields, type SmallModel } from './models.ts'
import { SERVICE_MODELS } from './service-models.ts'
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
}

const rowSchema = z.object({
  model: nameField.overwrite((model) => model.toLowerCase()),
  pk: z
    .union(
      [z.number().transform(String), nameField],
      `Expected a number, or a text of at most ${IMPORT_LIMITS.nameLength} characters`,
    )
    .nullable()
    .default(null),
  fields: z.record(z.string(), z.unknown()),
})

export const describeExportRow = (row: ExportRow<unknown>): string => formatRowLocation(row.model, row)

function parseOrRefuse<Output>(schema: z.ZodType<Output>, value: unknown, label: () => string): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const issues = result.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
  return refuseExport(`${label()} is not as Alliance Auth writes it (${formatShortList(issues, 10, '; ')}).`)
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

/** Reads the export in a single pass. Small models stay in memory, and large models go to staging tables. */
export async function readExport(
  change: Change,
  file: ByteStream,
  progress: (rows: number) => void,
): Promise<ParsedExport> {
  const staging = await createStagingTables(change)
  const services = new Map(SERVICE_MODELS.map((service) => [`${service.id}.${service.id}user`, service]))
  const smallRows = createSmallRowStore()
  const unreadCounts = new Map<string, number>()
  let total = 0
  let users = 0

  function addRow(row: ExportRow, length: number) {
    const { model, pk, line } = row
    const service = services.get(model)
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
    } else {
      unreadCounts.set(model, (unreadCounts.get(model) ?? 0) + 1)
      if (unreadCounts.size > IMPORT_LIMITS.unreadModels)
        refuseOverLimit(describeExportRow(row), IMPORT_LIMITS.unreadModels, 'models of other apps')
      if (mayBeFilter(row)) staging.add('possible_filters', { ...row, length }, length)
    }
  }

  for await (const rows of readJsonRows(decodeExportFile(file))) {
    for (const { line, length, value } of rows)
      addRow({ line, ...parseOrRefuse(rowSchema, value, () => `The row at line ${line}`) }, length)
    await staging.writeFullBatches()
    progress((total += rows.length))
  }
  if (users === 0) refuseExport(`The export has no auth.user rows. For a whole one, run "${EXPORT_COMMAND}".`)
  await staging.finish()
  return { unreadCounts, getRows: smallRows.get, addKeptLength: smallRows.addLength }
}
