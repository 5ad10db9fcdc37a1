import type { Settings } from '../settings.ts'
import type { FetchContext, ToFetchContext } from './context.ts'
import { createFetchJob } from './fetch-job.ts'
import { createPlanJob } from './plan-job.ts'
import { createRefresh } from './refresh.ts'

/** Joins the jobs, which enqueue each other, with the settings. */
export function createFetching(settings: Settings) {
  const toFetchContext: ToFetchContext = (context) => ({ ...context, settings, jobs })
  const jobs: FetchContext['jobs'] = {
    plan: createPlanJob(toFetchContext),
    fetch: createFetchJob(toFetchContext),
  }
  return { toFetchContext, jobs: Object.values(jobs), refresh: createRefresh(toFetchContext) }
}
