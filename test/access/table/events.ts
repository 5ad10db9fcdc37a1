import { AUDITORS, PRIVATE, read, STANDING, stream, write } from './who.ts'

const EVENT = 'cursor createdAt'
const ENDPOINTS = 'webhook_endpoints.manage'

/** Whoever makes an endpoint send must also be allowed to read its events. */
const writeAsReader = (name: string, input: string, fields?: string) => ({
  ...write(`${ENDPOINTS} users.view`, name, input, fields),
  needsAllScopes: true,
})

export default [
  stream(
    STANDING,
    'groupRequestChanged(after: $beforeRejection)',
    `${EVENT} user action requestId kind group reason decidedBy`,
  ),
  stream(
    `ada lea fleetBot ${AUDITORS}`,
    'gracePeriodChanged(after: $beforeGrace)',
    `${EVENT} user action group filterId filterName expiresAt`,
  ),
  stream(
    `lea fleetBot ${AUDITORS}`,
    'holdChanged(after: $beforeFleetHold, groupId: $fleet)',
    `${EVENT} action holdId status hold`,
  ),
  stream(STANDING, 'stateChanged(after: $beforeStateChange)', `${EVENT} user newState`),
  {
    ...read(
      PRIVATE,
      'oldState oldStateName reason translatableReason',
      'stateChanged(after: $beforeStateChange)',
    ),
    operation: 'subscription',
  },
  stream(
    `${PRIVATE} services.manage`,
    'serviceAccountChanged(after: $beforeActivation)',
    `${EVENT} user action service status isClosing account`,
  ),
  stream('services.manage', 'serviceStatusChanged(after: $beforeJoining)', `${EVENT} service status`),
  read('services.manage', 'status', 'services'),

  read(ENDPOINTS, 'webhookEventTypes { name description isAboutGroups } webhookEndpoints'),
  read(
    ENDPOINTS,
    `webhookEndpoint(id: $endpoint) {
      id name origin eventTypes groupIds isEnabled stopReason owner eventCursor failures nextAttemptAt oldSecretExpiresAt createdAt
      deliveries { nodes { id messageId eventType eventCursor isManual isDelivered responseStatus error milliseconds createdAt } }
    }`,
  ),
  write(ENDPOINTS, 'updateWebhookEndpoint', 'id: $endpoint, isEnabled: false'),
  write(ENDPOINTS, 'deleteWebhookEndpoint', 'id: $endpoint'),
  writeAsReader(
    'createWebhookEndpoint',
    'name: "New", url: $webhookUrl, eventTypes: ["user.created"]',
    'issued { endpoint secret }',
  ),
  writeAsReader('updateWebhookEndpoint', 'id: $endpoint, url: $webhookUrl'),
  writeAsReader('rotateWebhookEndpointSecret', 'id: $endpoint'),
  writeAsReader('testWebhookEndpoint', 'id: $endpoint'),
  writeAsReader('repeatWebhookDelivery', 'id: $delivery'),
]
