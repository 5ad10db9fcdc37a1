import { setTimeout as sleep } from 'node:timers/promises'
import { systemActor, type Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import { FEW_PEOPLE, getDefaultOrigin, type ChangeOrigin } from '../../platform/events/origin.ts'
import type { PluginCall } from '../../platform/plugins/calls.ts'
import { SECOND } from '../../platform/time.ts'

/** After its signal has aborted, a plugin may still save its progress. It has this long, from its first attempt. */
const LATE_TIMEOUT_MS = 5 * SECOND
/** After that, each repeated refusal takes this long, so that a plugin that keeps trying does not keep the server busy. */
const LATE_REFUSAL_MS = SECOND

/**
 * The access to the server that the parts of a plugin's context share. If a change is in progress, both `withDb` and
 * `change` join it.
 */
export interface PluginRuntime {
  readonly pluginId: string
  /** This is a function because contexts are created while the app is still being built. */
  readonly getApp: () => App
  /** Uses the database within the plugin's share of connections. The work is cancelled when the call's signal aborts. */
  readonly withDb: <Result>(work: (db: Db) => Promise<Result>) => Promise<Result>
  /** Makes a change with the plugin's own authority. */
  readonly change: <Result>(work: (change: Change) => Promise<Result>, timeoutMs?: number) => Promise<Result>
  /** Makes a change with the authority of a request's logged-in caller, or with the plugin's if there is none. */
  readonly changeAsCaller: PluginRuntime['change']
  /** The origin of what the plugin does to these users. It is direct if a caller has named only a few. */
  readonly getOrigin: (userIds: readonly number[], userId: number) => ChangeOrigin
}

export function createPluginRuntime(getApp: () => App, call: PluginCall): PluginRuntime {
  const { plugin, part, signal, onBehalfOf, request } = call
  // A plugin has full authority, even when its actions are recorded under a caller's name.
  const actor = {
    ...systemActor(onBehalfOf?.name ?? `plugin ${plugin.id}`),
    userId: onBehalfOf?.userId ?? null,
  }

  let hasRefused = false
  let lateSignal: AbortSignal | undefined
  const withDb: PluginRuntime['withDb'] = (work) => {
    const isLate = signal.aborted && !call.endsWithCall
    const scope = {
      signal: isLate ? (lateSignal ??= AbortSignal.timeout(LATE_TIMEOUT_MS)) : signal,
      slots: call.connectionSlots,
    }
    return call.leave(async () => {
      if (scope.signal.aborted) {
        if (hasRefused) await sleep(LATE_REFUSAL_MS, undefined, { ref: false })
        hasRefused = true
        throw signal.reason
      }
      const db = getApp().currentChange() ?? getApp().db
      return db.runInScope(scope, () => work(db))
    })
  }

  const changeAs =
    (changer: Actor): PluginRuntime['change'] =>
    (work, timeoutMs) =>
      withDb(() => {
        const app = getApp()
        const run = () => app.change(changer, work, { holder: `plugin ${plugin.id}, ${part}`, timeoutMs })
        return app.currentChange() ? run() : call.enqueueChange(run)
      })

  return {
    pluginId: plugin.id,
    getApp,
    withDb,
    change: changeAs(actor),
    changeAsCaller: changeAs(request && onBehalfOf?.credential ? onBehalfOf : actor),
    getOrigin: (userIds, userId) =>
      call.origin ??
      getDefaultOrigin(
        userIds.length <= FEW_PEOPLE ? (onBehalfOf ?? actor) : systemActor(actor.name),
        userId,
      ),
  }
}
