// Each row allows those who get the same object from the ordinary lookup or list. support/node-ids.ts has the values.
import {
  ADA_ALONE,
  ADMINS,
  AUDITORS,
  KNOW_FLEET,
  OVERSEERS,
  OWN,
  PRIVATE,
  read,
  STANDING,
  VIEWERS,
} from './who.ts'

const node = (who: string, ...names: string[]) => names.map((name) => read(who, `node(nodeId: $${name}Node)`))

export default [
  node(STANDING, 'ada', 'membershipChange'),
  node(PRIVATE, 'contact', 'apiToken', 'stateChange', 'serviceAccountChange'),
  node(KNOW_FLEET, 'fleet', 'smartFleet'),
  node(`ada ${ADMINS}`, 'vault', 'smartVault'),
  node(ADMINS, 'state', 'organization', 'organizationRule'),
  node(`${VIEWERS} characters.manage`, 'alt'),
  node(`${PRIVATE} ${OVERSEERS}`, 'request'),
  node(`${ADMINS} ${OVERSEERS}`, 'decision'),
  node(AUDITORS, 'filter'),
  node(`lea fleetBot ${AUDITORS}`, 'hold', 'run'),
  node('smart_groups.manage', 'webhook'),
  node(`${OWN} services.manage`, 'service'),
  node(OWN, 'serviceAction'),
  node(ADA_ALONE, 'notification'),
  node('webhook_endpoints.manage', 'endpoint', 'delivery'),
  node('audit_log.view', 'auditLogEntry'),
].flat()
