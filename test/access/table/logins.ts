import { ACCOUNT_HOLDERS, ADA, ADMINS, EVERYONE, PRIVATE, read, VIEWERS, write } from './who.ts'

const AS_DEE = 'identifier: "dee", password: "secret"'

export default [
  read(
    EVERYONE,
    'loginBackends { id title takesPassword provesCharacters canSync credentialsSchema loginUrl }',
  ),
  read(PRIVATE, 'sessions { id backendId address userAgent createdAt expiresAt isCurrent }', ADA),
  read(PRIVATE, 'apiTokens { id name scopes groupIds groups createdAt expiresAt }', ADA),
  read(PRIVATE, 'identities { backendId externalId username linkedAt }', ADA),
  read(VIEWERS, 'identities { attributes }', 'user(username: "dee")'),
  read(ADMINS, 'backendId', 'group(name: "Mirror")'),

  write(EVERYONE, 'login', `${AS_DEE}, backend: "staff"`, 'user redirectTo'),
  write(EVERYONE, 'loginWithCredentials', `credentials: { ${AS_DEE} }, backend: "staff"`, 'user redirectTo'),
  write(EVERYONE, 'logout'),
  write('ada users.manage', 'revokeSession', 'userId: $ada, id: $session'),
  write('ada users.manage', 'revokeAllSessions', 'userId: $ada'),
  write(ACCOUNT_HOLDERS, 'createApiToken', 'name: "New"', 'issued { secret token }'),
  write('ada users.manage', 'revokeApiToken', 'id: $apiToken'),

  write(
    ACCOUNT_HOLDERS,
    'linkIdentity',
    'backend: "staff", credentials: { identifier: "sam", password: "secret" }',
  ),
  write(ACCOUNT_HOLDERS, 'beginIdentityLink', 'backend: "sso"'),
  write('ada users.manage', 'unlinkIdentity', 'userId: $ada, backend: "fogbugz"'),
  write('users.manage', 'populateUser', 'backend: "staff", username: "sam"'),
  write(
    'users.manage',
    'syncBackend',
    'backend: "staff"',
    'sync { checked updated deactivated held failed }',
  ),
  write('', 'syncBackend', 'backend: "staff", force: true'),
]
