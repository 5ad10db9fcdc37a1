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

/** Narrows a source to the events about one group, which may have been deleted. */
export const narrowToGroup = (source: EventSource, groupId: number): StreamSource => ({
  types: source.types,
  async audience(context) {
    const audience = await source.audience(context, groupId)
    return { ...audience, canSee: (event) => getEventGroupId(event) === groupId && audience.canSee(event) }
  },
})
