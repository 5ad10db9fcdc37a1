import { refuse } from '../platform/errors.ts'

export const EXPORT_COMMAND = 'python manage.py dumpdata --output export.json.gz'

/** Stops the import because of a problem in the export. The transaction then rolls back. */
export function refuseExport(message: string): never {
  refuse('invalid_export', `${message} Nothing was imported.`)
}

export function refuseMissingRow(referrer: string, model: string, key: string): never {
  refuseExport(
    `${referrer} refers to ${model} ${key}, which is not in the export. For a whole one, run "${EXPORT_COMMAND}".`,
  )
}

/** Joins the first `limit` names for a message, and says how many more there are. */
export function formatShortList(names: readonly string[], limit = 10, separator = ', '): string {
  const rest = names.length - limit
  return names.slice(0, limit).join(separator) + (rest > 0 ? ` and ${rest} more` : '')
}

export const formatRowLocation = (model: string, { pk, line }: { pk: string | null; line: number }): string =>
  `${model}${pk === null ? '' : ` ${pk}`} at line ${line}`
