import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { corputilsImporter } from './corporations/importer.ts'
import { deleteMemberList, requestMemberList } from './corporations/mutations.ts'
import { corporationPage, corporationsPage } from './corporations/pages.ts'
import { corporationPermissions } from './corporations/permissions.ts'
import { corporationPagedQueries, rosterQuery } from './corporations/queries.ts'
import { updateMemberListJob } from './corporations/update-job.ts'
import { checkHealth } from './fetching/health.ts'
import { createFetching } from './fetching/index.ts'
import { createCharacterHandler, forgetUser } from './handlers.ts'
import { createAuditImporters } from './import/index.ts'
import { kinds } from './kinds/index.ts'
import { migrations } from './migrations.ts'
import { missingTokensPage } from './missing-tokens/page.ts'
import { missingTokensQuery } from './missing-tokens/query.ts'
import { provideScopeRequests } from './needs.ts'
import { entryQueries } from './queries/find-entries.ts'
import { findTitlesQuery } from './queries/find-titles.ts'
import { parseSkillListQuery } from './queries/parse-skill-list.ts'
import { settingsSchema, type CharacterDataSettings } from './settings.ts'
import { translations } from './translations/index.ts'
import { storedDataPage, storedDataPanel } from './view/pages.ts'
import { viewPermission } from './view/stored-sections.ts'
import { characterDataField } from './view/user-field.ts'

export type { CharacterDataSettings } from './settings.ts'

/** Filters on what characters have and do, with the data that they read. On by default. */
export function characterData(options?: CharacterDataSettings): Plugin {
  const settings = parseSettings('character-data', settingsSchema, options)
  const { toFetchContext, jobs, refresh } = createFetching(settings)
  return definePlugin({
    id: 'character-data',
    title: 'Character data',
    description: 'Filters on the skills, assets, roles and other data of characters in EVE Online.',
    migrations,
    permissions: [viewPermission, ...corporationPermissions],
    filters: kinds.map((kind) => kind.createFilter(toFetchContext)),
    queries: [...entryQueries, findTitlesQuery, parseSkillListQuery, rosterQuery],
    pagedQueries: [...corporationPagedQueries, missingTokensQuery],
    mutations: [refresh.mutation, requestMemberList, deleteMemberList],
    userFields: [characterDataField],
    pages: [storedDataPage, refresh.page, corporationsPage, corporationPage, missingTokensPage],
    userPanels: [storedDataPanel, refresh.panel],
    handlers: [createCharacterHandler(toFetchContext), forgetUser],
    jobs: [...jobs, updateMemberListJob],
    importers: [...createAuditImporters(settings), corputilsImporter],
    provides: [provideScopeRequests(settings, toFetchContext)],
    translations,
    health: (context) => checkHealth(toFetchContext(context)),
  })
}
