import { definePlugin, type Plugin } from '@muster-auth/sdk'
import { notListedFilter } from './filter.ts'
import { blacklistImporter } from './importer.ts'
import { migrations } from './migrations.ts'
import { addEntry, clearRemoval, deleteEntry, updateEntry } from './mutations.ts'
import { entriesPage, entryPage, hitsPanel } from './pages.ts'
import { permissions } from './permissions.ts'
import { accountsQuery, entriesQuery } from './queries.ts'
import { translations } from './translations.ts'

/** Lists characters, corporations and alliances that are not welcome, and lets groups keep them out. It is on by default. */
export const watchlist = (): Plugin =>
  definePlugin({
    id: 'watchlist',
    title: 'Watchlist',
    description: 'Admins list characters, corporations and alliances, and groups can keep them out.',
    migrations,
    permissions,
    mutations: [addEntry, updateEntry, deleteEntry, clearRemoval],
    pagedQueries: [entriesQuery, accountsQuery],
    pages: [entriesPage, entryPage],
    userPanels: [hitsPanel],
    filters: [notListedFilter],
    importers: [blacklistImporter],
    translations,
  })
