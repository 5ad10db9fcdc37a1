import { z } from 'zod'
import { isSupportedHash } from '../accounts/password-hash.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/validation.ts'
import { decodeExportFile, type ByteStream } from './decode.ts'
import { EXPORT_COMMAND, refuseExport } from './errors.ts'
import { toNaturalKey } from './fields.ts'
import { readJsonRows } from './json-rows.ts'
import { LARGE_MODELS, SMALL_MODELS, USER_MODEL, type ModelFields, type SmallModel } from './models.ts'
import { SERVICE_MODELS } from './service-models.ts'
import { formatRowLocation, createStagingTables } from './staging.ts'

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
}

const rowSchema = z.object({
  model: z.string().toLowerCase(),
  pk: z
    .union([z.number().transform(String), z.string()])
    .nullable()
    .default(null),
  fields: z.record(z.string(), z.unknown()),
})

export const describeExportRow = (row: ExportRow<unknown>): string => formatRowLocation(row.model, row)

function parseOrRefuse<Output>(schema: z.ZodType<Output>, value: unknown, label: () => string): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const issues = result.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
  return refuseExport(`${label()} is not as Alliance Auth writes it (${issues.join('; ')}).`)
}

export const parseRowFields = <Output>(schema: z.ZodType<Output>, row: ExportRow): Output =>
  parseOrRefuse(schema, row.fields, () => describeExportRow(row))

function toStagedUser({ app }: Change, row: ExportRow) {
  const { password, email, ...fields } = parseRowFields(USER_MODEL, row)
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

/** Reads the export in a single pass. Small models stay in memory, and large models go to staging tables. */
export async function readExport(
  change: Change,
  file: ByteStream,
  progress: (rows: number) => void,
): Promise<ParsedExport> {
  const staging = await createStagingTables(change)
  const services = new Map(SERVICE_MODELS.map((service) => [`${service.id}.${service.id}user`, service]))
  const smallModelRows: ExportRow[] = []
  const unreadCounts = new Map<string, number>()
  let total = 0
  let hasUsers = false

  function addRow(row: ExportRow) {
    const { model, pk, line } = row
    const service = services.get(model)
    if (hasModel(SMALL_MODELS, model)) {
      smallModelRows.push(row)
    } else if (hasModel(LARGE_MODELS, model)) {
      staging.add(model, { pk, line, ...parseRowFields<object>(LARGE_MODELS[model], row) })
    } else if (model === 'auth.user') {
      hasUsers = true
      staging.add(model, { pk, line, ...toStagedUser(change, row) })
    } else if (service) {
      const account = parseRowFields(service.account, row)
      if (account) staging.add('accounts', { model, pk, line, service_id: service.id, ...account })
    } else {
      unreadCounts.set(model, (unreadCounts.get(model) ?? 0) + 1)
      if (mayBeFilter(row)) staging.add('possible_filters', row)
    }
  }

  for await (const rows of readJsonRows(decodeExportFile(file))) {
    for (const { line, value } of rows)
      addRow({ line, ...parseOrRefuse(rowSchema, value, () => `The row at line ${line}`) })
    await staging.writeFullBatches()
    progress((total += rows.length))
  }
  if (!hasUsers) refuseExport(`The export has no auth.user rows. For a whole one, run "${EXPORT_COMMAND}".`)
  await staging.finish()

  const schemas: { [Model in SmallModel]: z.ZodType<ModelFields<Model>> } = SMALL_MODELS
  return {
    unreadCounts,
    getRows: (model) =>
      smallModelRows
        .filter((row) => row.model === model)
        .map((row) => ({ ...row, fields: parseRowFields(schemas[model], row) })),
  }
}
