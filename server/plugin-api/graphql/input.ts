import type { RefKind, z } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'
import { findReferences, type FilterReference } from '../../filter-engine/references.ts'
import type { App } from '../../platform/app.ts'
import { Refusal } from '../../platform/errors.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { rowId, validate } from '../../platform/validation.ts'
import { dropUnwantedNulls } from '../json-schema.ts'
import { toFieldSpecs, type PluginTypeRegistry } from './types.ts'

/** Organizations are not checked, because they exist in EVE whether or not Muster has seen them. */
const TABLES: Partial<Record<RefKind, string>> = {
  user: 'users',
  group: 'groups',
  state: 'states',
  filter: 'filters',
  service: 'services',
}

async function assertTargetsExist({ db }: App, references: readonly FilterReference[]): Promise<void> {
  for (const [kind, own] of Map.groupBy(references, (reference) => reference.kind)) {
    if (!TABLES[kind]) continue
    const ids = own.map(({ id }) => (kind === 'service' ? id : rowId(id)))
    const found = new Set(
      (await db.tuples<[string]>(`SELECT id::text FROM ${TABLES[kind]} WHERE id = ANY($1)`, [ids])).flat(),
    )
    const missing = own.find(({ id }) => !found.has(id))
    if (missing)
      throw new Refusal({
        field: missing.path.join('.'),
        code: 'not_found',
        message: `There is no ${kind} ${missing.id}.`,
      })
  }
}

/** Returns the GraphQL fields of an operation's input, and a function that validates what a caller has sent. */
export function prepareInput(
  registry: PluginTypeRegistry,
  { name, input }: { name: string; input?: z.ZodObject | undefined },
) {
  const json = input ? toJsonSchema(input, 'input', `field "${name}"`) : {}
  return {
    specs: toFieldSpecs(registry, json, upperFirst(name), 'input'),
    async parse(app: App, args: object = {}): Promise<Record<string, unknown>> {
      if (!input) return {}
      const given = dropUnwantedNulls(args, json)
      const parsed = validate(input, given)
      await assertTargetsExist(app, findReferences(json, given))
      return parsed
    },
  }
}
