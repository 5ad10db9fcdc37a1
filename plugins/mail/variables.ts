import type { z } from '@muster-auth/sdk'

const VARIABLE = /\{\{\s*(.*?)\s*\}\}/g

const listVariables = (template: string): string[] =>
  [...template.matchAll(VARIABLE)].map(([, name = '']) => name)

/** Puts values in place of `{{name}}`. It makes one pass, so braces in a value stay as they are. */
export const fillTemplate = (template: string, values: Readonly<Record<string, string>>): string =>
  template.replaceAll(VARIABLE, (_whole, name: string) => values[name] ?? '')

/**
 * Reports unknown and missing variables at startup. Otherwise the mistake would show only in somebody's
 * inbox.
 */
export const checkVariables =
  (known: readonly string[], required: readonly string[] = []) =>
  (template: unknown, context: z.RefinementCtx): void => {
    const used = new Set(collectStrings(template).flatMap(listVariables))
    for (const name of used.difference(new Set(known))) {
      context.addIssue(`There is no {{${name}}}. Expected one of ${known.join(', ')}`)
    }
    for (const name of new Set(required).difference(used)) context.addIssue(`Expected {{${name}}} in it`)
  }

function collectStrings(value: unknown): string[] {
  if (typeof value === 'string') return [value]
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(collectStrings) : []
}
