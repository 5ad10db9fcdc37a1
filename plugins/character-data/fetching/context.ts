import type { JobDefinition, PluginContext } from '@muster-auth/sdk'
import type { Settings } from '../settings.ts'

/** The plugin's context, with what all parts of fetching share. */
export interface FetchContext extends PluginContext {
  readonly settings: Settings
  readonly jobs: Readonly<Record<'plan' | 'fetch', JobDefinition>>
}

export type ToFetchContext = (context: PluginContext) => FetchContext

/** What members wait for is fetched beside everything else, so that no backlog can delay it. */
export const LANES = ['members', 'background'] as const

export type Lane = (typeof LANES)[number]

/** Of the sections that are due, the highest comes first. Only `member` is in the lane for members. */
export const PRIORITIES = { retry: 0, routine: 1, news: 2, member: 3 } as const

export const startLane = (context: FetchContext, lane: Lane, startAt?: Date): Promise<void> =>
  context.enqueue(context.jobs.fetch, { lane }, { key: lane, startAt })

export const startPlan = (context: FetchContext, startAt?: Date): Promise<void> =>
  context.enqueue(context.jobs.plan, {}, { key: 'plan', startAt })

export const startRepair = (context: FetchContext, startAt?: Date): Promise<void> =>
  context.enqueue(context.jobs.plan, { isRepair: true }, { key: 'repair', startAt })
