import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { once } from 'es-toolkit'
import type { AccessTokenVerifier } from './access-token.ts'
import { createApi } from './api.ts'
import { createBackend } from './backend.ts'
import type { EveContext, ToEveContext } from './context.ts'
import { checkHealth } from './health.ts'
import { migrations } from './migrations.ts'
import { createRefreshJob, createRefreshMutation } from './refresh.ts'
import { createSearchQuery } from './search.ts'
import { settingsSchema, type EveSettings } from './settings.ts'
import { createCheckJob } from './tokens/check.ts'
import { provideOwnScopes, repeatReportJob } from './tokens/consumers.ts'
import { createHandlers } from './tokens/handlers.ts'
import { createTokenImporter } from './tokens/importer.ts'
import { createLosses } from './tokens/losses.ts'
import { createTokenMutations } from './tokens/mutations.ts'
import { createTokenPages } from './tokens/pages.ts'
import { createRevokeJob } from './tokens/revocations.ts'
import { createGrantsField } from './tokens/user-field.ts'
import { translations } from './translations.ts'

export type { EveSettings } from './settings.ts'

/**
 * Logs people in with their EVE characters, keeps every character's affiliation current, and offers members' tokens to
 * other plugins. Off by default.
 */
export function eve(options: EveSettings): Plugin {
  const settings = parseSettings('eve', settingsSchema, options)
  const loadVerifier = once(async () =>
    (await import('./access-token.ts')).createAccessTokenVerifier(settings),
  )
  const verifyAccessToken: AccessTokenVerifier = async (token, context) =>
    (await loadVerifier())(token, context)
  const toEveContext: ToEveContext = (context) => ({ ...context, settings, verifyAccessToken, jobs })

  const losses = createLosses(toEveContext)
  const jobs: EveContext['jobs'] = {
    checkTokens: createCheckJob(settings, toEveContext, losses),
    revokeTokens: createRevokeJob(settings, toEveContext),
  }
  const refreshJob = createRefreshJob(settings, toEveContext)
  const tokenMutations = createTokenMutations(toEveContext)
  const { page, panel } = createTokenPages(toEveContext, tokenMutations)
  return definePlugin({
    id: 'eve',
    title: 'EVE Online',
    description:
      'Logs people in with EVE Online, keeps their characters’ affiliations current, and holds their tokens.',
    migrations,
    backends: [createBackend(settings, toEveContext)],
    provides: [createApi(toEveContext), provideOwnScopes(settings)],
    jobs: [refreshJob, jobs.checkTokens, jobs.revokeTokens, repeatReportJob],
    handlers: createHandlers(toEveContext),
    losses,
    importers: [createTokenImporter(jobs.checkTokens)],
    queries: [createSearchQuery(toEveContext)],
    mutations: [createRefreshMutation(refreshJob), tokenMutations.beginGrant, tokenMutations.revoke],
    userFields: [createGrantsField(toEveContext)],
    pages: [page],
    userPanels: [panel],
    translations,
    health: (context) => checkHealth(settings, context),
  })
}
