import type { Hooks, Plugin, PluginContext, VerificationMessage } from '@muster-auth/sdk'
import type { App } from '../app.ts'
import type { Change } from '../change.ts'
import type { Db } from '../database/client.ts'
import { errorMessage } from '../errors.ts'
import type { Job } from '../jobs.ts'
import { MINUTE, SECOND } from '../time.ts'
import { isTrial, refuseDuringTrial } from '../trial.ts'

const INLINE_TIMEOUT_MS = 5 * SECOND
const DELIVERY_TIMEOUT_MS = 5 * MINUTE

/**
 * Calls a hook of each plugin that has it, within a change, and returns the results. If a plugin throws or hangs,
 * the error is logged, the plugin's writes are undone, and the change continues.
 */
export async function callHooks<Name extends keyof Hooks, Result>(
  change: Change,
  name: Name,
  call: (hook: NonNullable<Hooks[Name]>, context: PluginContext) => Result | Promise<Result>,
): Promise<Result[]> {
  const { plugins, log } = change.app
  const results: Result[] = []
  for (const plugin of plugins.all) {
    const hook = plugin.hooks?.[name]
    if (!hook) continue
    try {
      // A hook that has timed out must not write after its change has continued without it.
      const options = {
        part: `hook ${name}`,
        timeoutMs: INLINE_TIMEOUT_MS,
        onBehalfOf: change.actor,
        endsWithCall: true,
      }
      results.push(
        await change.attempt(() => plugins.call(plugin, options, (context) => call(hook, context))),
      )
    } catch (error) {
      log.error({ err: error, plugin: plugin.id, hook: name }, 'A hook failed')
    }
  }
  return results
}

const LINK_HOOKS = ['verify_email', 'verify_phone', 'reset_password_email', 'reset_password_phone'] as const

export type LinkHook = (typeof LINK_HOOKS)[number]

/** A message as it waits in the job queue. It is stored encrypted, because its link works like a password. */
type LinkMessage = Omit<VerificationMessage, 'expiresAt'> & {
  readonly hook: LinkHook
  readonly expiresAt: string
}

const jobName = (plugin: Plugin) => `links/${plugin.id}`

/** Whether any plugin sends this kind of link. */
export const canSendLink = (app: App, hook: LinkHook): boolean =>
  app.plugins.all.some((plugin) => plugin.hooks?.[hook])

export const listLinkSenders = (app: App): Plugin[] =>
  app.plugins.all.filter(({ hooks }) => LINK_HOOKS.some((hook) => hooks?.[hook]))

export const refuseLinkDuringTrial = (db: Db): Promise<void> =>
  refuseDuringTrial(db, 'it sends no links by mail or text. Ask an admin')

/** Enqueues a link for the plugins that send this kind of link. They receive it after the change has committed. */
export async function sendLink(change: Change, hook: LinkHook, message: VerificationMessage): Promise<void> {
  await refuseLinkDuringTrial(change)
  const { plugins, jobs, vault } = change.app
  const queued: LinkMessage = { ...message, hook, expiresAt: message.expiresAt.toISOString() }
  for (const plugin of plugins.all.filter(({ hooks }) => hooks?.[hook])) {
    await jobs.enqueue(change, jobName(plugin), { sealed: vault.encrypt('link', JSON.stringify(queued)) })
  }
}

/** Each plugin has its own queue, so that a plugin whose provider is down does not delay the others. */
export const linkJobs = (app: App): Job<{ sealed: string }>[] =>
  listLinkSenders(app).map((plugin) => ({
    name: jobName(plugin),
    async run({ sealed }, signal) {
      const decrypted = app.vault.decrypt('link', sealed)
      if (!decrypted) throw new Error('The link was sealed with another secret key')
      const { hook, ...queued }: LinkMessage = JSON.parse(decrypted)
      const message = { ...queued, expiresAt: new Date(queued.expiresAt) }
      if (message.expiresAt <= app.now() || (await isTrial(app.db))) return
      await app.plugins
        .call(plugin, { part: `hook ${hook}`, timeoutMs: DELIVERY_TIMEOUT_MS, signal }, (context) =>
          plugin.hooks?.[hook]?.(message, context),
        )
        .catch((error: unknown) => {
          // The queue logs and stores the error, and a client's error may contain the failed request with its link.
          throw new Error(errorMessage(error).replaceAll(message.link, '(the link)'))
        })
    },
  }))
