import type { z } from 'zod'
import type { App, UnmigratedApp } from './app.ts'
import type { Loop } from './background.ts'
import type { BatchedWork } from './batched-work.ts'
import type { Reader } from './events/readers.ts'
import type { SchemaPart } from './graphql/builder.ts'
import type { PageRoute } from './http/pages.ts'
import type { RedirectRoute } from './http/redirects.ts'
import type { Job } from './jobs.ts'

/** Everything that a feature adds to the server. Each feature declares it in its `feature.ts`. */
export interface Feature<Settings extends z.ZodRawShape = z.ZodRawShape> {
  /** Its top-level keys of the configuration. */
  readonly settings?: Settings
  /** Stops the start by throwing if settings that are each valid do not fit each other or the plugins. */
  readonly checkSettings?: (app: App) => void
  /** Runs before migrations change a database that Muster has used. If it throws, none is applied. */
  readonly beforeUpgrade?: (app: UnmigratedApp) => Promise<void>
  /** Runs once when a server or a command opens Muster for work, after the migrations. */
  readonly setUp?: (app: App) => Promise<void>
  /** Its types and fields of the GraphQL API. */
  readonly schema?: readonly SchemaPart[]
  /** Paths that redirect a browser. */
  readonly routes?: (app: App) => readonly RedirectRoute[]
  /** Paths that answer with HTML. */
  readonly pages?: (app: App) => readonly PageRoute[]
  /** Durable handlers of events. */
  readonly readers?: (app: App) => readonly Reader[]
  /** Work that is scheduled or enqueued. */
  readonly jobs?: (app: App) => readonly Job[]
  /** The kinds of work that its edits do in batches. */
  readonly batchedWork?: readonly BatchedWork[]
  /** Work that runs for as long as the server does. */
  readonly loops?: (app: App) => readonly Loop[]
}

/** Keeps the exact type of a feature's settings, from which the type of the configuration is made. */
export const defineFeature = <Settings extends z.ZodRawShape = {}>(
  feature: Feature<Settings>,
): Feature<Settings> => feature

type MergedSettings<Features> = Features extends readonly [Feature<infer Settings>, ...infer Rest]
  ? Settings & MergedSettings<Rest>
  : unknown

/** The settings of all the features, as one zod shape. */
export const mergeSettings = <Features extends readonly Feature[]>(
  features: Features,
): MergedSettings<Features> => Object.assign({}, ...features.map(({ settings }) => settings))
