import { events, type Plugin } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import { describeBackends } from '../login/describe-backends.ts'
import { servicePermission } from '../permissions/catalogue.ts'
import { BASIC_SCOPES, CORE_PERMISSIONS } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'

function listReferences(plugin: Plugin) {
  const { routes, menuEntries, queries, mutations, subscriptions = [], userFields, handlers = [] } = plugin
  const guards = [routes, menuEntries, queries, mutations, subscriptions, userFields, plugin.pages]
    .flatMap((guarded = []) => guarded.map(({ guard }) => guard))
    .concat(plugin.userPanels?.map(({ visibleTo }) => visibleTo))
    .filter((guard) => typeof guard === 'object')
  return {
    permission: guards.flatMap(({ permission }) => permission ?? []),
    backend: guards.flatMap(({ backends }) => backends ?? []),
    event: [...handlers, ...subscriptions].map(({ event }) => event.name),
  }
}

/**
 * Logs each permission, backend and event that a plugin uses but that nothing declares. The server still starts,
 * because the name may belong to another plugin that is turned off.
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
  }
  for (const plugin of all) {
    const references = listReferences(plugin)
    for (const kind of ['permission', 'backend', 'event'] as const) {
      for (const name of uniq(references[kind]).filter((each) => !declared[kind].includes(each))) {
        app.log.warn(
          { plugin: plugin.id },
          `The ${kind} "${name}" is used, but nothing that is on declares it`,
        )
      }
    }
  }
}
