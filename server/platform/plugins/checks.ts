import { events, SDK_VERSION, type Plugin } from '@muster-auth/sdk'
import intersects from 'semver/ranges/intersects.js'
import validRange from 'semver/ranges/valid.js'
import { z } from 'zod'
import { CORE_PERMISSIONS } from '../access/permissions.ts'
import { describeIssues } from '../config.ts'
import { SetupError } from '../errors.ts'
import type { HostedPlugin } from './give-way.ts'
import { manifest } from './manifest.ts'

/** The SDK only grows, so this version can stand in for every earlier one, whatever a range's upper bound is. */
const supportsSdkRange = (range: string): boolean =>
  validRange(range) !== null && intersects(range, `<=${SDK_VERSION}`)

/** Stops the start if a plugin is not what the SDK describes. JavaScript plugins have no compiler to say so. */
export function checkPlugin(plugin: Plugin, position: number): void {
  if (typeof plugin === 'function') {
    throw new SetupError(`plugins[${position}] is a function. Call it, and list the plugin that it returns.`)
  }
  const name = z.object({ id: z.string() }).safeParse(plugin).data?.id ?? `plugins[${position}]`
  // The version is checked first, because a plugin for a later SDK may have parts that this SDK would call mistakes.
  const range = z.object({ sdk: z.string() }).safeParse(plugin).data?.sdk
  if (range !== undefined && !supportsSdkRange(range)) {
    throw new SetupError(
      `The plugin "${name}" needs the SDK in version ${range}, and this Muster has ${SDK_VERSION}. ` +
        'Upgrade Muster, or install a version of the plugin that suits it.',
    )
  }
  const result = manifest.safeParse(plugin)
  if (result.success) return
  throw new SetupError(`The plugin "${name}" is not valid:\n${describeIssues(result.error.issues)}`)
}

/** Stops the start if two plugins, or a plugin and the server, use a name that must be unique. */
export function checkTogether(plugins: readonly HostedPlugin[]): void {
  const owners = new Map<string, string>([
    ['backend "password"', 'Muster'],
    ...Object.keys(events).map((name) => [`event "${name}"`, 'Muster'] as const),
    ...Object.keys(CORE_PERMISSIONS).map((name) => [`permission "${name}"`, 'Muster'] as const),
  ])
  for (const plugin of plugins) {
    const { queries, mutations, subscriptions, userFields, commands } = plugin
    const named = {
      query: [...(queries ?? []), ...(plugin.pagedQueries ?? [])],
      mutation: mutations,
      subscription: subscriptions,
      'user field': userFields,
    }
    const claims = [
      ...(plugin.services ?? []).map((each) => `service "${each.id}"`),
      ...Object.entries({ ...(!plugin.givesWay && named), command: commands, event: plugin.events }).flatMap(
        ([sort, items = []]) => items.map(({ name }) => `${sort} "${name}"`),
      ),
      ...(plugin.backends ?? []).map((each) => `backend "${each.id}"`),
      ...(plugin.permissions ?? []).map((permission) => `permission "${plugin.id}.${permission.id}"`),
    ]
    for (const claim of claims) {
      const owner = owners.get(claim)
      if (owner)
        throw new SetupError(`The plugin "${plugin.id}" declares the ${claim}, and so does ${owner}.`)
      owners.set(claim, `the plugin "${plugin.id}"`)
    }
  }
}
