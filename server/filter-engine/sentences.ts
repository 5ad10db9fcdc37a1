// A kind of filter can describe a filter's settings as a sentence.
import type { RefKind } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { toMessage, type OwnedMessage } from '../platform/message.ts'
import { readPluginMessage } from '../platform/plugins/read-message.ts'
import type { FilterCatalogue, LoadedFilter } from './catalogue.ts'
import { isOrganizationKind } from './organization-kinds.ts'
import type { FilterReference } from './references.ts'
import { describeFilterUse } from './run-filter.ts'

type FindName = (reference: FilterReference) => string | undefined

/** Returns the sentence of each filter. It is null if the filter cannot run, or if its kind gives no sentence. */
export async function describeFilters(
  app: App,
  catalogue: FilterCatalogue,
  ids: readonly number[],
): Promise<(OwnedMessage | null)[]> {
  const filters = [...new Set(ids)]
    .flatMap((id) => catalogue.filters.get(id) ?? [])
    .filter(({ implementation, problems }) => implementation?.definition.describe && problems.length === 0)
  const references = filters.flatMap((filter) => filter.references)
  const findName = await loadNames(app.db, catalogue, references)
  const sentences = new Map(
    await Promise.all(
      filters.map(async (filter) => [filter.id, await describe(app, filter, findName)] as const),
    ),
  )
  return ids.map((id) => sentences.get(id) ?? null)
}

async function describe(app: App, filter: LoadedFilter, findName: FindName): Promise<OwnedMessage | null> {
  if (!filter.implementation) return null
  const { plugin, definition } = filter.implementation
  const names = new Map(filter.references.map((each) => [`${each.kind} ${each.id}`, findName(each)]))
  const nameOf = (kind: RefKind, id: string) => names.get(`${kind} ${id}`) ?? id
  // This is a part of its own, so that a suspension for an endless loop never stops the filter's checks.
  const part = `describe of filter ${filter.kind}`
  const use = () => describeFilterUse(filter, 'describe')
  try {
    const sentence = await app.plugins.call(
      plugin,
      { part, use, timeoutMs: app.config.filters.timeoutMs },
      async () =>
        // oxlint-disable-next-line typescript/await-thenable -- a promise from an untyped plugin must not reject unhandled
        readPluginMessage(await definition.describe?.(filter.settings, { nameOf }), plugin.id),
    )
    return sentence ? toMessage(sentence) : null
  } catch (error) {
    app.log.warn({ err: error, filter: filter.name, kind: filter.kind }, 'A filter failed to describe itself')
    return null
  }
}

/** Loads, in one statement, the names that the catalogue does not have. */
async function loadNames(
  db: Db,
  catalogue: FilterCatalogue,
  references: FilterReference[],
): Promise<FindName> {
  const listIds = (isWanted: (kind: RefKind) => boolean) =>
    references.flatMap(({ kind, id }) => (isWanted(kind) ? id : []))
  const ids = [
    listIds(isOrganizationKind),
    listIds((kind) => kind === 'user'),
    listIds((kind) => kind === 'service'),
  ]
  const rows = ids.some(({ length }) => length > 0)
    ? await db.tuples<[key: string, name: string]>(
        `SELECT kind || ' ' || id, name FROM organizations WHERE id = ANY($1)
         UNION ALL SELECT 'user ' || id, username FROM users WHERE id = ANY($2::bigint[])
         UNION ALL SELECT 'service ' || id, title FROM services WHERE id = ANY($3)`,
        ids,
      )
    : []
  const names = new Map(rows)
  return ({ kind, id }) =>
    kind === 'filter' || kind === 'group' || kind === 'state'
      ? catalogue[`${kind}s`].get(Number(id))?.name
      : names.get(`${kind} ${id}`)
}
