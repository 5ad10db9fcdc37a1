import {
  ACCOUNT_HOLDERS,
  ADA,
  ADA_ALONE,
  ADMINS,
  EVERYONE,
  OWN,
  PRIVATE,
  read,
  stream,
  write,
} from './who.ts'

export default [
  read(ADMINS, 'health { pluginId name isHealthy message }'),
  read(
    ADMINS,
    'eventReaders { name lagEvents lagSeconds isSkippable failure { eventId eventType attempts since } }',
  ),
  read('', 'message', 'eventReaders { failure'),
  write('', 'skipEvent', 'reader: "plugins/acme.greet", eventId: $failedEvent'),
  read(ADMINS, 'plugins { id title description version menuEntries contributions { kind names } }'),
  // The entry has the default guard, by which a token with scopes needs account.read. Bundled plugins have entries too.
  read(
    `${OWN} watchlist.view users.view character-data.view_corporation`,
    'menuEntries { id pluginId title url pageId }',
  ),
  read(OWN, 'pluginPage(id: "acme.home") { pluginId title blocks }'),
  read(PRIVATE, 'pluginPanels { panelId pluginId title blocks error }', ADA),
  read(EVERYONE, 'translations(language: "ru") { pluginId text translation }'),

  // The query has a guard that names no permission, so a token needs account.read beside one of those.
  read('', 'findEveOrganizations(name: "Home Alliance") { id kind name ticker }'),
  write('characters.manage', 'refreshEveAffiliations'),
  read(PRIVATE, 'eveGrants { character scopes { scope reasons isRequired status } }', ADA),
  write(ADA_ALONE, 'beginEveGrant', 'characterId: $alt', 'redirectTo'),
  write(ADA_ALONE, 'revokeEveTokens', 'characterId: $alt'),

  // Others need character-data.view beside a permission that lets them find Ada, so no single scope is enough.
  read('ada', 'characterData(contentOf: "91000001") { character section source fetchedAt content }', ADA),
  ...['Items(search: "Rifter")', 'Ships(search: "Rifter")', 'Places(search: "Jita")'].map((call) =>
    read('smart_groups.manage', `findEve${call} { kind id name detail }`),
  ),
  read('smart_groups.manage', 'findEveStations(search: "Jita IV - Moon 4") { kind id name detail }'),
  read('smart_groups.manage', 'findEveTitles(search: "") { id name corporationName detail }'),
  read('smart_groups.manage', 'parseSkillList(text: "Gunnery 5") { name skills { id name level } }'),
  write(ACCOUNT_HOLDERS, 'refreshCharacterData', '', 'dueAt'),

  // Ada's session began with FogBugz.
  read(ADA_ALONE, 'fogbugzToken'),

  write(
    'skip-email.fill',
    'fillMissingEmails',
    'limit: 10',
    'changed overwritten remaining changes { user newEmail }',
  ),
  write('', 'fillMissingEmails', 'overwrite: true'),
  stream(
    PRIVATE,
    'placeholderEmailReplaced(after: $beforeJoining)',
    'cursor createdAt user oldEmail newEmail',
  ),
]
