import { defineJob, definePlugin, type Plugin } from '@muster-auth/sdk'
import { migrations } from './migrations.ts'
import { repeatReportJob } from './tokens/consumers.ts'
import { createTokenImporter } from './tokens/importer.ts'
import { CHECK_JOB_ID } from './tokens/store.ts'

/** Keeps the tokens of an import while `eve` is not configured. */
export function importOnlyEve(): Plugin {
  // This form only enqueues its jobs. Their runs wait for the whole plugin, which has jobs with the same ids.
  const checkTokens = defineJob({ id: CHECK_JOB_ID, run: () => undefined })
  return definePlugin({
    id: 'eve',
    migrations,
    jobs: [checkTokens, repeatReportJob],
    importers: [createTokenImporter(checkTokens)],
  })
}
