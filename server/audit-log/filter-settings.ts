// Keeps the secrets in a filter's settings out of the log, with the help of the kind's schema.
import { isPlainObject, mapValues } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import type { FilterKind } from '../platform/plugins/host.ts'
import { rowId } from '../platform/validation.ts'
import { REDACTED, redactSecretKeys } from './redact.ts'

type Input = Readonly<Record<string, unknown>>

/** A URL counts as a secret, because it often has a password or a token in it. */
const SECRET_MARK = /"writeOnly":true|"format":"(password|uri)"/

const hasSecretMark = (schema: unknown) => SECRET_MARK.test(JSON.stringify(schema))

/** Returns a copy of the settings that is safe to store. Without the kind, nothing is known to be safe. */
export function redactSettings(kind: FilterKind | undefined, config: unknown): unknown {
  if (!kind) return REDACTED
  const { properties, additionalProperties } = kind.configSchema
  const hasSecret = hasSecretMark(kind.configSchema)
  if (!properties || !isPlainObject(config)) return hasSecret ? REDACTED : redactSecretKeys(config)

  function isSecret(key: string): boolean {
    const schema = properties && Object.hasOwn(properties, key) ? properties[key] : additionalProperties
    // A setting that the kind does not declare may be a secret under a misspelled or former name.
    if (!schema) return true
    return hasSecretMark(schema) || (hasSecret && JSON.stringify(schema).includes('"$ref"'))
  }
  return redactSecretKeys(mapValues(config, (value, key) => (isSecret(String(key)) ? REDACTED : value)))
}

/** Redacts the settings in the input of `createFilter`, `updateFilter` or `saveRules`. Other input is not changed. */
export async function redactSettingsInInput(app: App, mutation: string, input: Input): Promise<Input> {
  const isSingle = mutation === 'createFilter' || mutation === 'updateFilter'
  const drafts = isSingle ? [input] : mutation === 'saveRules' && input.filters
  if (!Array.isArray(drafts)) return input

  const stored = new Map(await app.db.tuples<[id: number, kind: string]>('SELECT id, kind FROM filters'))
  function redactDraft(draft: Input): Input {
    if (draft.config == null) return draft
    const kind = typeof draft.kind === 'string' ? draft.kind : stored.get(rowId(String(draft.id)))
    return { ...draft, config: redactSettings(app.plugins.filterKinds.get(kind ?? ''), draft.config) }
  }
  return isSingle ? redactDraft(input) : { ...input, filters: drafts.map(redactDraft) }
}
