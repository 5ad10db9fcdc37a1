import { events, type EventDefinition } from '@muster-auth/sdk'

/** Plugins' events are logged under a prefix, so that none can pass for one of the server's. */
export const toPluginEventType = ({ name }: EventDefinition) => `plugin.${name}` as const

/** The type under which an event that the SDK names is logged. */
export const toLoggedEventType = (event: EventDefinition): string =>
  Object.hasOwn(events, event.name) ? event.name : toPluginEventType(event)
