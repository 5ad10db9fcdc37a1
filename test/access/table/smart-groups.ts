import { ADA, ADA_ALONE, ADMINS, AUDITORS, KNOW_FLEET, OVERSEERS, read, write } from './who.ts'

const FLEET = 'smartGroup(id: $fleet)'
const VAULT = 'smartGroup(id: $vault)'
const MANAGE = 'smart_groups.manage'
const FLEET_AUDITORS = `lea fleetBot ${AUDITORS}`
const RUN = 'id actorName isSweep finishedAt milliseconds checked added removed held inGrace unknown'
const DRAFT = '{ key: "new", kind: "acme.list", config: { failing: ["ada", "hal"] } }'
const PREVIEW = `preview(smartGroup: { groupId: $fleet, filterIds: ["new"] }, filters: [${DRAFT}])`

export default [
  read(KNOW_FLEET, `smartGroups ${FLEET} { id name group isAuto isEnabled }`),
  read(KNOW_FLEET, 'smartGroup', 'group(id: $fleet)'),
  read(KNOW_FLEET, 'requiresMain checkOnlyOnJoin allowGrace ignoreMissingFilters', FLEET),
  read(KNOW_FLEET, 'notifyOnAdd notifyOnGrace notifyOnRemove', FLEET),
  read(`${ADMINS} ${OVERSEERS}`, 'members', FLEET),
  read(`ada ${ADMINS}`, `${VAULT} smartGroups(search: "Vault")`),

  read(KNOW_FLEET, 'filters { id name description graceDays isAvailable }', FLEET),
  read(AUDITORS, 'filters', VAULT),
  read(AUDITORS, 'kind config', `${FLEET} { filters`),
  read(AUDITORS, 'filters { unavailableReason } filter(id: $door)'),
  read(AUDITORS, 'smartGroups termOf', `${FLEET} { filters`),
  read(AUDITORS, 'filterKinds { id name description needs configSchema }'),
  read(AUDITORS, 'sentence { text key values pluginId }', 'filter(id: $either)'),
  read('smart_groups.manage', 'filterSentences(filters: [{ id: $either }])'),
  read(AUDITORS, 'filterFaults { filter message since }'),

  read(FLEET_AUDITORS, 'audit(of: MEMBERS) { nodes { user isMember outcome filters } }', FLEET),
  read(FLEET_AUDITORS, 'audit(outcomes: [PASS, FAIL, UNKNOWN]) { nodes { user } }', FLEET),
  read(ADMINS, 'dailyActivity(days: 1) { startsAt joined left }'),
  read(AUDITORS, 'longestRunMilliseconds', 'dailyActivity(days: 1)'),
  read(AUDITORS, 'audit(of: EVERYONE) { nodes { barrier translatableBarrier } }', FLEET),
  read(
    `ada ${FLEET_AUDITORS}`,
    'filterAudit(filterId: $either) { filter check outcome message translatableMessage parts }',
    ADA,
  ),
  read(AUDITORS, 'filterAudit(filterId: $broken)', ADA),
  read(ADA_ALONE, 'fix { label translatableLabel url } fixes', `${ADA} { filterAudit(filterId: $door)`),
  read(ADA_ALONE, 'fix fixes', 'group(name: "Fleet") { myStanding { requirements'),
  read(FLEET_AUDITORS, 'gracePeriods { nodes { user smartGroup filter result expiresAt } }', FLEET),
  read(`ada ${AUDITORS}`, 'gracePeriods', ADA),
  read(FLEET_AUDITORS, `runs { nodes { ${RUN} filters { filterId filterName milliseconds } } }`, FLEET),
  read(FLEET_AUDITORS, 'gracePeriods smartGroupRuns { nodes { smartGroup } }'),
  read(AUDITORS, 'fault', `${VAULT} { runs { nodes { filters`),
  read(MANAGE, 'webhooks { id isEnabled extraMessage lastError lastPostedAt }', FLEET),

  read(MANAGE, `${PREVIEW} { groups { groupId groupName joining leaving enteringGrace wouldBeHeld } }`),
  read(
    MANAGE,
    'changes { nodes { user groupId groupName effect reason translatableReason graceEndsAt filterResults } }',
    PREVIEW,
  ),
  read(MANAGE, 'errors { field }', 'preview(smartGroup: { filterIds: ["none"] })'),

  write(`${MANAGE} fleetBot`, 'createSmartGroup', 'groupId: $scouts'),
  write(`${MANAGE} fleetBot`, 'updateSmartGroup', 'id: $fleet, isEnabled: false'),
  write(
    MANAGE,
    'saveRules',
    `smartGroup: { groupId: $fleet }, filters: [${DRAFT}]`,
    'saved { smartGroup filters }',
  ),
  write(`${MANAGE} fleetBot`, 'deleteSmartGroup', 'id: $fleet'),
  write(`${MANAGE} fleetBot`, 'runSmartGroup', 'id: $fleet'),
  write(MANAGE, 'createFilter', 'kind: "acme.list", name: "New", config: { failing: [] }'),
  write(MANAGE, 'updateFilter', 'id: $door, name: "Renamed"'),
  write(MANAGE, 'deleteFilter', 'id: $spareFilter'),
  write(MANAGE, 'createWebhook', 'groupId: $fleet, url: $webhookUrl'),
  write(MANAGE, 'updateWebhook', 'id: $webhook, extraMessage: "Changed"'),
  write(MANAGE, 'deleteWebhook', 'id: $webhook'),
]
