import { definePlugin, parseSettings, type Plugin } from '@muster-auth/sdk'
import { followCharacter, forgetUser } from './handlers.ts'
import { createAuditImporters } from './import/index.ts'
import { kinds } from './kinds/index.ts'
import { migrations } from './migrations.ts'
import { provideScopeRequests } from './needs.ts'
import { settingsSchema, type CharacterDataSettings } from './settings.ts'
import { translations } from './translations/index.ts'
import { storedDataPage, storedDataPanel } from './view/pages.ts'
import { viewPermission } from './view/stored-sections.ts'
import { characterDataField } from './view/user-field.ts'

export type { CharacterDataSettings } from './settings.ts'

/** Filters on what characters have and do, with the data that they read. On by default. */
export function characterData(options?: CharacterDataSettings): Plugin {
  const settings = parseSettings('character-data', settingsSchema, options)
  return definePlugin({
    id: 'character-data',
    title: 'Character data',
    description: 'Filters on the skills, assets, roles and other data of characters in EVE Online.',
    migrations,
    permissions: [viewPermission],
    filters: kinds.map((kind) => kind.createFilter(settings)),
    importers: [...createAuditImporters(settings)],
    userFields: [characterDataField],
    pages: [storedDataPage],
    userPanels: [storedDataPanel],
    handlers: [followCharacter, forgetUser],
    provides: [provideScopeRequests(settings)],
    translations,
  })
}
