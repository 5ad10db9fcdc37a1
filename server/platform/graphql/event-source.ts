import type { LoggedEvent } from '../events/catalogue.ts'
import type { Context } from './context.ts'
import type { Audience, StreamSource } from './stream.ts'

/** Some kinds of event, and who may see them. Subscriptions and webhooks share a source, so they reveal the same. */
export interface EventSource {
  readonly types: readonly string[]
  /** Set if the events have a `groupId` in their data, by which they can be narrowed. */
  readonly isAboutGroups?: boolean
  /** With `groupId`, the audience has only the access reasons that matter for that group. */
  audience(context: Context, groupId?: number): Audience | Promise<Audience>
}

export const getEventGroupId = ({ data }: LoggedEvent): number | undefined =>
  typeof data === 'object' && data !== null && 'groupId' in data && data.groupId !== null
    ? Number(data.groupId)
    : undefined

/** What the argument `groupId` means for a subscription. */
export interface GroupNarrowing {
  readonly description: string
  matches(event: LoggedEvent, groupId: number, context: Context): boolean | Promise<boolean>
}

export const BY_EVENT_GROUP: GroupNarrowing = {
  description: 'Only this group, which may have been deleted.',
  matches: (event, groupId) => getEventGroupId(event) === groupId,
}

export const narrowToGroup = (
  source: EventSource,
  narrowing: GroupNarrowing,
  groupId: number,
): StreamSource => ({
  types: source.types,
  async audience(context) {
    const audience = await source.audience(context, groupId)
    return {
      ...audience,
      canSee: async (event) => (await narrowing.matches(event, groupId, context)) && audience.canSee(event),
    }
  },
})
