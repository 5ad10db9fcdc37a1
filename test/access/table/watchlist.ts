import { read, write } from './who.ts'

export default [
  read(
    'watchlist.view',
    'watchlistEntries { nodes { entryId kind eveId name reason isNote isRestricted addedBy addedAt } }',
  ),
  read('watchlist.view', 'watchlistAccounts(entryId: 1) { nodes { userId user } }'),
  write('watchlist.manage', 'addWatchlistEntry', 'kind: CHARACTER, name: "Ada Vex", reason: "A spy."'),
  write('', 'addWatchlistEntry', 'kind: CHARACTER, name: "Ada Vex", reason: "A spy.", isRestricted: true'),
  write('watchlist.manage', 'updateWatchlistEntry', 'entryId: 1, isNote: true'),
  write('watchlist.manage', 'deleteWatchlistEntry', 'entryId: 1'),
  write('watchlist.manage', 'clearWatchlistRemoval', 'userId: $ada, characterId: $formerAlt'),
]
