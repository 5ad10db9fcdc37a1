import { Refusal } from '../platform/errors.ts'

const LARGE_MODELS_PATTERN =
  '(admin|sessions|notifications|django_celery_results)[.]|(corptools|memberaudit)[.].*' +
  '(mail|wallet|contract|contact|notification|mining|order|job|bounty|corpasset|totalhistory|moon)'

/**
 * Plain `dumpdata` fails on a model without a table, and its `--exclude` fails on an app that is not installed. So this
 * program chooses among the installed models. It has no character that a shell would expand between double quotes.
 */
export const EXPORT_COMMAND = `python manage.py shell -c "${[
  'import re',
  'from django.apps import apps',
  'from django.core.management import call_command',
  'from django.db import connection',
  'tables = connection.introspection.table_names()',
  `large = '${LARGE_MODELS_PATTERN}'`,
  'models = [(m._meta.label_lower, m._meta.db_table) for m in apps.get_models()]',
  "call_command('dumpdata', output='export.json.gz', exclude=[name for name, table in models " +
    "if table not in tables or re.match(large, name) and 'filter' not in name])",
].join('; ')}"`

/** A problem in the export. A step that can do without the row catches it, and puts the `reason` in a note. */
export class ExportRefusal extends Refusal {
  readonly reason: string

  constructor(reason: string, advice = '') {
    super({ code: 'invalid_export', message: `${reason} Nothing was imported. ${advice}`.trimEnd() })
    this.reason = reason
  }

  /** `Refusal` recognizes every refusal, whatever its class. */
  static override [Symbol.hasInstance](value: unknown): value is ExportRefusal {
    return value instanceof Error && value.constructor === ExportRefusal
  }
}

/** Stops the import because of a problem in the export. The transaction then rolls back. */
export function refuseExport(message: string): never {
  throw new ExportRefusal(message)
}

/** Stops the import because of a problem that a new export solves. The command comes last, so that it is easy to copy. */
export function refuseAndAskForExport(message: string): never {
  throw new ExportRefusal(message, `Stop Alliance Auth, and export with: ${EXPORT_COMMAND}`)
}

export function refuseMissingRow(referrer: string, model: string, key: string): never {
  refuseAndAskForExport(`${referrer} refers to ${model} ${key}, which is not in the export.`)
}

/** Joins the first `limit` names for a message, and says how many more there are. */
export function formatShortList(names: readonly string[], limit = 10, separator = ', '): string {
  const rest = names.length - limit
  return names.slice(0, limit).join(separator) + (rest > 0 ? ` and ${rest} more` : '')
}

export const formatIssues = (issues: readonly { path: PropertyKey[]; message: string }[]): string =>
  formatShortList(
    issues.map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message)),
    10,
    '; ',
  )

export const formatRowLocation = (model: string, { pk, line }: { pk: string | null; line: number }): string =>
  `${model}${pk === null ? '' : ` ${pk}`} at line ${line}`
