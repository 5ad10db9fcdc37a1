import { systemActor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { PluginCallOptions } from '../../platform/plugins/host.ts'

/** What the parts of a plugin's context work with. Both `db` and `change` join a change that is under way. */
export interface PluginRuntime {
  readonly pluginId: string
  /** A function, because contexts are made while the app is. */
  readonly getApp: () => App
  readonly db: () => Db
  readonly change: <Result>(work: (change: Change) => Promise<Result>) => Promise<Result>
}

export function createPluginRuntime(
  getAppUnchecked: () => App,
  pluginId: string,
  { onBehalfOf, deadline }: PluginCallOptions,
): PluginRuntime {
  function getApp(): App {
    deadline?.throwIfAborted()
    return getAppUnchecked()
  }
  // A plugin has all authority, even when what it does is recorded under a caller's name.
  const actor = {
    ...systemActor(onBehalfOf?.name ?? `plugin ${pluginId}`),
    userId: onBehalfOf?.userId ?? null,
  }
  return {
    pluginId,
    getApp,
    db: () => getApp().currentChange() ?? getApp().db,
    change: (work) => getApp().change(actor, work),
  }
}
