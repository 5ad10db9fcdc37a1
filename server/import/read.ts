import { z } from 'zod'
import { isSupportedHash } from '../accounts/password-hash.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/validation.ts'
import { decode, type Bytes } from './decode.ts'
import { naturalKey } from './fields.ts'
import { LARGE_MODELS, SMALL_MODELS, user, type Fields, type SmallModel } from './models.ts'
import { dangling, EXPORT_COMMAND, reject } from './problems.ts'
import { readRows } from './rows.ts'
import { SERVICES } from './services.ts'
import { describeRow, openStaging, type Resolve } from './staging.ts'

export interface Row<Shape = Record<string, unknown>> {
  readonly model: string
  /** A natural-key export leaves it out for users, groups, permissions and content types. */
  readonly pk: string | null
  readonly line: number
  readonly fields: Shape
}

/** What stays in memory of an export. The rest is in the staging tables. */
export interface Export {
  rowsOf<Model extends SmallModel>(model: Model): Row<Fields<Model>>[]
  /** The number of rows of each model that was not read. */
  readonly unread: Map<string, number>
}

const envelope = z.object({
  model: z.string().toLowerCase(),
  pk: z
    .union([z.number().transform(String), z.string()])
    .nullable()
    .default(null),
  fields: z.record(z.string(), z.unknown()),
})

export const labelOf = (row: Row<unknown>): string => describeRow(row.model, row)

function check<Output>(schema: z.ZodType<Output>, value: unknown, label: () => string): Output {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const issues = result.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
  return reject(`${label()} is not as Alliance Auth writes it (${issues.join('; ')}).`)
}

export const fieldsOf = <Output>(schema: z.ZodType<Output>, row: Row): Output =>
  check(schema, row.fields, () => labelOf(row))

/** Looks rows of a small model up by row key, or by natural key if the model has one. */
export function resolver<Shape, Value>(
  model: string,
  entries: Iterable<readonly [Row<Shape>, Value]>,
  naturalKeyOf?: (fields: Shape) => string,
): Resolve<Value> {
  const values = new Map<string, Value>()
  for (const [row, value] of entries) {
    for (const key of [row.pk, naturalKeyOf?.(row.fields)]) {
      if (key == null) continue
      if (values.has(key)) reject(`${labelOf(row)} is in the export twice.`)
      values.set(key, value)
    }
  }
  return (key, referrer) => values.get(key) ?? dangling(referrer, model, key)
}

function stagedUser({ app }: Change, row: Row) {
  const { password, email, ...fields } = fieldsOf(user, row)
  const isSupported = isSupportedHash(password)
  return {
    ...fields,
    natural_key: naturalKey(fields.username),
    username_key: nameKey(fields.username),
    hash: isSupported ? password : null,
    has_foreign_hash: !isSupported && password !== '' && !password.startsWith('!'),
    email: email.trim() || null,
    email_key: isPlaceholderEmail(app, email) ? null : nameKey(email) || null,
  }
}

const isIn = <Models extends object>(models: Models, model: string): model is keyof Models & string =>
  Object.hasOwn(models, model)

/** Which rows are filters is known only at the end. Those of any app are named so, or have a description. */
const mayBeFilter = ({ model, fields }: Row) => model.includes('filter') || 'description' in fields

/** Reads the file once, from start to end. */
export async function readExport(
  change: Change,
  file: Bytes,
  progress: (rows: number) => void,
): Promise<Export> {
  const staging = await openStaging(change)
  const services = new Map(SERVICES.map((service) => [`${service.id}.${service.id}user`, service]))
  const small: Row[] = []
  const unread = new Map<string, number>()
  let total = 0
  let hasUsers = false

  function take(row: Row) {
    const { model, pk, line } = row
    const service = services.get(model)
    if (isIn(SMALL_MODELS, model)) {
      small.push(row)
    } else if (isIn(LARGE_MODELS, model)) {
      staging.add(model, { pk, line, ...fieldsOf<object>(LARGE_MODELS[model], row) })
    } else if (model === 'auth.user') {
      hasUsers = true
      staging.add(model, { pk, line, ...stagedUser(change, row) })
    } else if (service) {
      const account = fieldsOf(service.account, row)
      if (account) staging.add('accounts', { model, pk, line, service_id: service.id, ...account })
    } else {
      unread.set(model, (unread.get(model) ?? 0) + 1)
      if (mayBeFilter(row)) staging.add('possible_filters', row)
    }
  }

  for await (const rows of readRows(decode(file))) {
    for (const { line, value } of rows)
      take({ line, ...check(envelope, value, () => `The row at line ${line}`) })
    await staging.writeFullBatches()
    progress((total += rows.length))
  }
  if (!hasUsers) reject(`The export has no auth.user rows. For a whole one, run "${EXPORT_COMMAND}".`)
  await staging.finish()

  const schemas: { [Model in SmallModel]: z.ZodType<Fields<Model>> } = SMALL_MODELS
  return {
    unread,
    rowsOf: (model) =>
      small
        .filter((row) => row.model === model)
        .map((row) => ({ ...row, fields: fieldsOf(schemas[model], row) })),
  }
}
