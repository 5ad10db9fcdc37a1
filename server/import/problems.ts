import { refuse } from '../platform/errors.ts'

export const EXPORT_COMMAND = 'python manage.py dumpdata --output export.json.gz'

/** Stops the import, which rolls back whatever it has done. */
export function reject(message: string): never {
  refuse('invalid_export', `${message} Nothing was imported.`)
}

export function dangling(referrer: string, model: string, key: string): never {
  reject(
    `${referrer} refers to ${model} ${key}, which is not in the export. For a whole one, run "${EXPORT_COMMAND}".`,
  )
}

/** The first few of many names, for a message. */
export function someOf(names: readonly string[], most = 10): string {
  const rest = names.length - most
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}
