import { systemActor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import { FEW_PEOPLE, getDefaultOrigin, type ChangeOrigin } from '../../platform/events/origin.ts'
import type { PluginCallOptions } from '../../platform/plugins/host.ts'

/**
 * The access to the server that the parts of a plugin's context share. If a change is in progress, both `db` and
 * `change` join it.
 */
export interface PluginRuntime {
  readonly pluginId: string
  /** This is a function because contexts are created while the app is still being built. */
  readonly getApp: () => App
  readonly db: () => Db
  /** Makes a change with the plugin's own authority. */
  readonly change: <Result>(work: (change: Change) => Promise<Result>) => Promise<Result>
  /** Makes a change with the authority of a request's logged-in caller, or with the plugin's if there is none. */
  readonly changeAsCaller: PluginRuntime['change']
  /** The origin of what the plugin does to these users. It is direct if a caller has named only a few. */
  readonly getOrigin: (userIds: readonly number[], userId: number) => ChangeOrigin
}

export function createPluginRuntime(
  getAppUnchecked: () => App,
  pluginId: string,
  { onBehalfOf, request, deadline }: PluginCallOptions,
): PluginRuntime {
  function getApp(): App {
    deadline?.throwIfAborted()
    return getAppUnchecked()
  }
  // A plugin has full authority, even when its actions are recorded under a caller's name.
  const actor = {
    ...systemActor(onBehalfOf?.name ?? `plugin ${pluginId}`),
    userId: onBehalfOf?.userId ?? null,
  }
  const caller = request && onBehalfOf?.credential ? onBehalfOf : actor
  return {
    pluginId,
    getApp,
    db: () => getApp().currentChange() ?? getApp().db,
    change: (work) => getApp().change(actor, work),
    changeAsCaller: (work) => getApp().change(caller, work),
    getOrigin: (userIds, userId) =>
      getDefaultOrigin(
        userIds.length <= FEW_PEOPLE ? (onBehalfOf ?? actor) : systemActor(actor.name),
        userId,
      ),
  }
}
