import { events, type EventDefinition } from '@muster-auth/sdk'

/** A plugin's events are logged with a prefix, so that they cannot be mistaken for the server's events. */
export const toPluginEventType = ({ name }: EventDefinition) => `plugin.${name}` as const

/** Returns the type that an event has in the log, whether the server or a plugin defines the event. */
export const toLoggedEventType = (event: EventDefinition): string =>
  Object.hasOwn(events, event.name) ? event.name : toPluginEventType(event)
