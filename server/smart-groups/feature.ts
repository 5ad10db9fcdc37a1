import { defineFeature } from '../platform/feature.ts'
import { modeChangeWork } from './manage/modes.ts'
import { pruneRuns } from './retention.ts'
import { smartGroupAuditSchema } from './schema/audits.ts'
import { filterSchema } from './schema/filters.ts'
import { graceSubscription } from './schema/grace-events.ts'
import { graceSchema } from './schema/graces.ts'
import { smartGroupMutations, smartGroupSchema } from './schema/groups.ts'
import { previewSchema } from './schema/preview.ts'
import { faultSchema, runSchema } from './schema/runs.ts'
import { filterSentenceSchema } from './schema/sentences.ts'
import { smartGroupSettings } from './settings.ts'
import { runBacklog } from './triggers/backlog.ts'
import { liveReaders } from './triggers/events.ts'
import { sweepJob } from './triggers/sweep.ts'

/** Groups whose members are decided by filters. */
export const smartGroupsFeature = defineFeature({
  settings: smartGroupSettings,
  schema: [
    filterSchema,
    filterSentenceSchema,
    smartGroupSchema,
    smartGroupMutations,
    runSchema,
    faultSchema,
    graceSchema,
    graceSubscription,
    smartGroupAuditSchema,
    previewSchema,
  ],
  readers: liveReaders,
  jobs: (app) => [sweepJob(app), pruneRuns(app)],
  loops: (app) => [(stop) => runBacklog(app, stop)],
  batchedWork: [modeChangeWork],
})
