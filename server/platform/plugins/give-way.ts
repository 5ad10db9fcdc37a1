// A plugin that becomes a default must not stop an installation whose own plugins already use one of its names. Those keep
// the name, and the default plugin's gets "muster" before it, like the server's own new names. Commands and events are
// renamed here, and the names of GraphQL when the schema is built.
import type { EventDefinition, Plugin } from '@muster-auth/sdk'

/** A plugin as the server runs it. */
export interface HostedPlugin extends Plugin {
  /** Set on a default plugin that release 0.1.0 did not have. It says how its commands and events were renamed. */
  readonly givesWay?: { readonly warnings: readonly string[] }
}

/** Marks a new default plugin. It may declare no service, backend or route, because those cannot be renamed. */
export const asNewDefault = (plugin: Plugin): HostedPlugin => ({ ...plugin, givesWay: { warnings: [] } })

const PREFIXES = { commands: 'muster-', events: 'muster_' }

/** Renames the commands and events of a new default plugin that one of the other plugins has too. */
export function giveWay(plugin: HostedPlugin, all: readonly HostedPlugin[]): HostedPlugin {
  if (!plugin.givesWay) return plugin
  const findOwner = (key: keyof typeof PREFIXES, name: string) =>
    plugin[key]?.some((own) => own.name === name) &&
    all.find((other) => !other.givesWay && other[key]?.some((each) => each.name === name))
  const warnings = new Set<string>()
  function rename<Item extends { name: string }>(key: keyof typeof PREFIXES, item: Item): Item {
    const owner = findOwner(key, item.name)
    if (!owner) return item
    const name = PREFIXES[key] + item.name
    warnings.add(
      `The plugin "${owner.id}" has "${item.name}" among its ${key}, and now the default plugin "${plugin.id}" has it too. ` +
        `"${owner.id}" keeps the name, and the other is named "${name}".`,
    )
    return { ...item, name }
  }
  const renameEventOf = <Item extends { event: EventDefinition }>(item: Item) => ({
    ...item,
    event: rename('events', item.event),
  })
  const renamed = {
    commands: plugin.commands?.map((command) => rename('commands', command)),
    events: plugin.events?.map((event) => rename('events', event)),
    handlers: plugin.handlers?.map(renameEventOf),
    subscriptions: plugin.subscriptions?.map(renameEventOf),
  }
  return warnings.size > 0 ? { ...plugin, ...renamed, givesWay: { warnings: [...warnings] } } : plugin
}

export const listRenameWarnings = (plugins: readonly HostedPlugin[]): string[] =>
  plugins.flatMap(({ givesWay }) => givesWay?.warnings ?? [])

/** Finds one of a plugin's own events by the name that the plugin's code has for it. */
export const findOwnEvent = ({ events, givesWay }: HostedPlugin, name: string): EventDefinition | undefined =>
  events?.find((event) => event.name === name || (givesWay && event.name === PREFIXES.events + name))
