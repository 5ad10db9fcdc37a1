import { ACCOUNT_HOLDERS, ADA, OWN, PRIVATE, read, write } from './who.ts'

const MANAGE = 'services.manage'
const ACCOUNTS = 'services { accounts { nodes'
const ADAS = 'serviceId: "wiki", userIds: [$ada]'

export default [
  read(`${OWN} ${MANAGE}`, 'services { id title url isInstalled }'),
  read(`${OWN} ${MANAGE}`, 'service(id: "wiki")'),
  read(OWN, 'hasAccess account actions { id title kind }', 'services'),
  read(
    MANAGE,
    'accounts isRenamingEnabled nameTemplates { state template } pause { endsAt reason }',
    'services',
  ),
  read(
    MANAGE,
    'canListUnlinked unlinkedAccounts { nodes { externalId username groups } }',
    'service(id: "wiki")',
  ),
  read(
    PRIVATE,
    'serviceAccounts { service user username externalId nickname groups status activatedAt }',
    ADA,
  ),
  read(MANAGE, 'error attempts nextAttemptAt', ACCOUNTS),
  read(MANAGE, 'closing { reason translatableReason closesAt isHeld }', ACCOUNTS),
  read(
    PRIVATE,
    'serviceAccountChanges { nodes { id createdAt service opened reason translatableReason actorName } }',
    ADA,
  ),
  read(PRIVATE, 'serviceAccountChanges(userId: $ada) { nodes { user } }'),
  // These take a permission to reach, and another to read.
  read('', 'error attempts nextAttemptAt', `${ADA} { serviceAccounts`),
  read('', 'groups', ACCOUNTS),

  write(
    ACCOUNT_HOLDERS,
    'activateService',
    'serviceId: "board"',
    'activation { credentials { username password } }',
  ),
  write(ACCOUNT_HOLDERS, 'activateService', 'serviceId: "forum"', 'activation { redirectUrl }'),
  write(ACCOUNT_HOLDERS, 'deactivateService', 'serviceId: "wiki"'),
  write(ACCOUNT_HOLDERS, 'resetServicePassword', 'serviceId: "wiki"'),
  write(ACCOUNT_HOLDERS, 'setServicePassword', 'serviceId: "wiki", password: $newPassword'),
  write(ACCOUNT_HOLDERS, 'runServiceAction', 'serviceId: "wiki", actionId: "greet"'),

  write(MANAGE, 'updateServiceGroups', ADAS),
  write(MANAGE, 'syncServiceNicknames', ADAS),
  write(MANAGE, 'retryServiceAccounts', ADAS),
  write(MANAGE, 'validateServiceAccounts', ADAS),
  write(MANAGE, 'checkServiceDrift', ADAS, 'report { checked findings { kind account message } }'),
  write(
    MANAGE,
    'checkServiceDrift',
    'serviceId: "wiki", all: true, dryRun: true',
    'report { unlinkedAccounts }',
  ),
  write(
    MANAGE,
    'checkServiceDrift',
    'serviceId: "board", all: true, dryRun: true',
    'report { unlinkedError }',
  ),
  write(
    MANAGE,
    'removeUnlinkedServiceAccounts',
    'serviceId: "wiki", externalIds: ["7"], scope: GROUPS',
    'report { results { externalId username outcome message } }',
  ),
  write(MANAGE, 'deleteServiceAccounts', ADAS),
  write(MANAGE, 'setServiceRenaming', 'serviceId: "wiki", isEnabled: false'),
  write(MANAGE, 'setServiceNameTemplate', 'serviceId: "wiki", template: "{username}"'),
]
