export { z } from 'zod'
export { defineApi, provideApi, type ApiDefinition, type ProvidedApi } from './api.ts'
export type { Awaitable } from './awaitable.ts'
export {
  defineBackend,
  type BackendContext,
  type BackendDefinition,
  type Identity,
  type RedirectFlow,
  type RequestDetails,
} from './backend.ts'
export { backendSettings } from './backend-settings.ts'
export type { Characters, OrganizationKind, Organizations } from './characters.ts'
export { defineCommand, type CommandContext, type CommandDefinition } from './command.ts'
export type { Logger, PluginContext, Secrets, Sql } from './context.ts'
export {
  eveApi,
  eveConsumerApi,
  type EsiRequest,
  type EsiResponse,
  type EveApi,
  type EveConsumerApi,
  type EveGrant,
  type EveScopeRequest,
} from './eve.ts'
export {
  defineEvent,
  defineHandler,
  events,
  membershipCauses,
  type EventDefinition,
  type EventRecord,
  type HandlerDefinition,
} from './events.ts'
export { defineExtractor, type Extracted, type ExtractorDefinition } from './extractor.ts'
export type {
  Character,
  Fact,
  Facts,
  Json,
  LinkedIdentity,
  NamedEntity,
  Organization,
  ServiceAccount,
  UserWith,
} from './facts.ts'
export {
  defineFilter,
  type FilterAnswer,
  type FilterContext,
  type FilterDefinition,
  type FilterFix,
  type FilterResult,
} from './filter.ts'
export {
  defineMutation,
  definePagedQuery,
  defineQuery,
  defineSubscription,
  defineUserField,
  type FieldDefinition,
  type MutationDefinition,
  type PagedQueryDefinition,
  type QueryDefinition,
  type SubscriptionDefinition,
  type UserFieldDefinition,
} from './graphql.ts'
export type { Caller, Guard, PermissionDefinition, RequestContext } from './guard.ts'
export { healthCheck, type HealthCheck } from './health.ts'
export type { Hook, Hooks, LinkMessage, LoginAttempt, VerificationMessage } from './hooks.ts'
export {
  defineImporter,
  type ImportedFields,
  type ImportedFilter,
  type ImportedRow,
  type ImporterContext,
  type ImporterDefinition,
} from './importer.ts'
export { defineJob, type EnqueueOptions, type JobDefinition } from './job.ts'
export { loginName } from './login-name.ts'
export type { LoginProgress, SessionControl } from './login.ts'
export { defineLoss, type LossDefinition } from './loss.ts'
export { defineMenuEntry, type MenuEntryDefinition } from './menu.ts'
export type { Message } from './message.ts'
export {
  definePage,
  defineUserPanel,
  type Block,
  type Cell,
  type PageDefinition,
  type UserPanelDefinition,
} from './page.ts'
export { definePlugin, type Migration, type Plugin } from './plugin.ts'
export { entity, ref, type RefKind } from './ref.ts'
export { problemCodes, Refusal, type Problem } from './refusal.ts'
export { RetryAfter } from './retry-after.ts'
export {
  defineRoute,
  type RouteContext,
  type RouteDefinition,
  type RouteMethod,
  type RouteParams,
} from './route.ts'
export { ServiceError } from './service-error.ts'
export {
  defineService,
  type Account,
  type ImportedPasswords,
  type LinkedAccount,
  type NewAccount,
  type Observation,
  type ServiceAction,
  type ServiceContext,
  type ServiceDefinition,
  type ServiceGroup,
  type ServiceUser,
  type UnlinkedAccount,
} from './service.ts'
export { defineSessionStore, type Session, type SessionStoreDefinition } from './session-store.ts'
export { parseSettings } from './settings.ts'
export { defineUserType, type UserTypeDefinition } from './user-type.ts'
export type { EmailChange, EmailStatus, User, UserQuery, Users } from './users.ts'
export { SDK_VERSION } from './version.ts'
