import { events, type Plugin } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import { describeBackends } from '../login/describe-backends.ts'
import { servicePermission } from '../permissions/catalogue.ts'
import { BASIC_SCOPES, CORE_PERMISSIONS } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import { toJsonSchema } from '../platform/plugins/host.ts'
import { getVisibility } from './guard.ts'

/** Finds the queries that `x-search` and `x-parse` name, at any depth of a JSON Schema. */
function findFormQueries(json: unknown): string[] {
  if (typeof json !== 'object' || json === null) return []
  return Object.entries(json).flatMap(([key, value]: [string, unknown]) =>
    ['x-search', 'x-parse'].includes(key) && typeof value === 'string' ? value : findFormQueries(value),
  )
}

const listFormSchemas = ({ id, filters = [], mutations = [], backends = [] }: Plugin) =>
  [
    ...filters.map(({ config }) => config),
    ...mutations.flatMap(({ input }) => input ?? []),
    ...backends.flatMap(({ credentials }) => credentials ?? []),
  ].map((schema) => toJsonSchema(schema, 'input', `plugin "${id}"`))

function listReferences(plugin: Plugin) {
  const { routes, menuEntries, queries, mutations, subscriptions = [], userFields, handlers = [] } = plugin
  const guards = [routes, menuEntries, queries, plugin.pagedQueries, mutations, plugin.pages]
    .flatMap((guarded = []) => guarded.map(({ guard }) => guard))
    .concat([...subscriptions, ...(userFields ?? []), ...(plugin.userPanels ?? [])].map(getVisibility))
    .filter((guard) => typeof guard === 'object')
  return {
    permission: guards.flatMap(({ permission }) => permission ?? []),
    backend: guards.flatMap(({ backends }) => backends ?? []),
    event: [...handlers, ...subscriptions].map(({ event }) => event.name),
    query: findFormQueries(listFormSchemas(plugin)),
  }
}

/**
 * Logs each permission, backend, event and query that a plugin uses but that nothing declares. The server still starts,
 * because the name may belong to another plugin that is turned off. It also logs each route that declares no guard.
 */
export function warnOfUndeclaredReferences(app: App): void {
  const { all } = app.plugins
  const declared = {
    permission: [
      ...Object.keys({ ...CORE_PERMISSIONS, ...BASIC_SCOPES }),
      ...all.flatMap(({ id, permissions = [] }) => permissions.map((each) => `${id}.${each.id}`)),
      ...all.flatMap(({ services = [] }) => services.map(({ id }) => servicePermission(id))),
    ],
    backend: describeBackends(app).map(({ id }) => id),
    event: [...Object.values(events), ...all.flatMap((plugin) => plugin.events ?? [])].map(
      ({ name }) => name,
    ),
    query: all.flatMap(({ queries = [] }) => queries.map(({ name }) => name)),
  }
  for (const plugin of all) {
    for (const { name } of plugin.routes?.filter(({ guard }) => guard === undefined) ?? []) {
      const message = `The route "${name}" has no guard, so it needs a login and a main character. Give it a guard.`
      app.log.warn({ plugin: plugin.id }, message)
    }
    const references = listReferences(plugin)
    for (const kind of ['permission', 'backend', 'event', 'query'] as const) {
      for (const name of uniq(references[kind]).filter((each) => !declared[kind].includes(each))) {
        app.log.warn(
          { plugin: plugin.id },
          `The ${kind} "${name}" is used, but nothing that is on declares it`,
        )
      }
    }
  }
}
