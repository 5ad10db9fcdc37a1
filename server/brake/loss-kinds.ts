import type { Awaitable, LossDefinition, Plugin, PluginContext } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'

/** A kind of loss that a plugin has declared. */
export interface LossKind {
  /** The id is `<plugin id>.<id>`. */
  readonly id: string
  readonly plugin: Plugin
  readonly definition: LossDefinition
}

export const findLoss = (app: App, id: string): LossKind | undefined =>
  app.plugins.all
    .flatMap((plugin) =>
      (plugin.losses ?? []).map((definition) => ({
        id: `${plugin.id}.${definition.id}`,
        plugin,
        definition,
      })),
    )
    .find((loss) => loss.id === id)

export const callLoss = <Result>(
  app: App,
  { plugin, definition }: LossKind,
  work: (context: PluginContext) => Awaitable<Result>,
  origin?: ChangeOrigin,
): Promise<Result> =>
  app.plugins.call(
    plugin,
    { part: `loss ${definition.id}`, timeoutMs: app.config.timeouts.changeMs, endsWithCall: true, origin },
    work,
  )

/** Nobody has what an uninstalled plugin gave. */
export async function countUsersWithLossAtStake(app: App, id: string): Promise<number> {
  const loss = findLoss(app, id)
  if (!loss) return 0
  const given: unknown = await callLoss(app, loss, (context) => loss.definition.countUsers(context))
  // PostgreSQL gives `count(*)` as a string. With anything but a number, the brake would hold nothing.
  const count = typeof given === 'string' && given !== '' ? Number(given) : given
  if (typeof count === 'number' && Number.isSafeInteger(count) && count >= 0) return count
  throw new TypeError(`countUsers of the loss "${id}" must return a whole number that is not negative`)
}
