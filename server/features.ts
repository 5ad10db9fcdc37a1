import { accountsFeature } from './accounts/feature.ts'
import { auditLogFeature } from './audit-log/feature.ts'
import { backupFeature } from './backup/feature.ts'
import { brakeFeature } from './brake/feature.ts'
import { charactersFeature } from './characters/feature.ts'
import { eventReadersFeature } from './event-readers/feature.ts'
import { filterEngineFeature } from './filter-engine/feature.ts'
import { forecastFeature } from './forecast/feature.ts'
import { groupRequestsFeature } from './group-requests/feature.ts'
import { groupsFeature } from './groups/feature.ts'
import { organizationGroupsFeature } from './groups/organizations/feature.ts'
import { holdReviewFeature } from './hold-review/feature.ts'
import { importFeature } from './import/feature.ts'
import { loginFeature } from './login/feature.ts'
import { memberCountsFeature } from './member-counts/feature.ts'
import { messagesFeature } from './messages/feature.ts'
import { monitoringFeature } from './monitoring/feature.ts'
import { nodesFeature } from './nodes/feature.ts'
import { notificationsFeature } from './notifications/feature.ts'
import { permissionsFeature } from './permissions/feature.ts'
import { platformFeature } from './platform/platform-feature.ts'
import { pluginApiFeature } from './plugin-api/feature.ts'
import { selfServiceFeature } from './self-service/feature.ts'
import { servicesFeature } from './services/feature.ts'
import { sessionsFeature } from './sessions/feature.ts'
import { smartGroupsFeature } from './smart-groups/feature.ts'
import { statesFeature } from './states/feature.ts'
import { trialFeature } from './trial/feature.ts'
import { webhookEndpointsFeature } from './webhook-endpoints/feature.ts'
import { webhooksFeature } from './webhooks/feature.ts'

/** All the features of the server. Their checks of settings and their set-up run in this order. */
export const features = [
  platformFeature,
  nodesFeature,
  accountsFeature,
  selfServiceFeature,
  loginFeature,
  sessionsFeature,
  charactersFeature,
  statesFeature,
  groupsFeature,
  organizationGroupsFeature,
  groupRequestsFeature,
  memberCountsFeature,
  permissionsFeature,
  filterEngineFeature,
  smartGroupsFeature,
  brakeFeature,
  holdReviewFeature,
  servicesFeature,
  forecastFeature,
  trialFeature,
  importFeature,
  messagesFeature,
  notificationsFeature,
  webhooksFeature,
  webhookEndpointsFeature,
  auditLogFeature,
  eventReadersFeature,
  backupFeature,
  monitoringFeature,
  pluginApiFeature,
] as const
