import type { App } from '../../../server/platform/app.ts'

/** The `nodeId` of one seeded object of each type, for table/nodes.ts. */
export async function findNodeIds({ db: { prisma } }: App, values: Record<string, string>) {
  const [userId, groupId] = [Number(values.ada), Number(values.fleet)]
  const findId = async (model: any, where = {}) => (await model.findFirstOrThrow({ where })).id
  return {
    adaNode: `User:${userId}`,
    contactNode: `Contact:${values.secondEmail}`,
    apiTokenNode: `ApiToken:${values.apiToken}`,
    fleetNode: `Group:${groupId}`,
    smartFleetNode: `SmartGroup:${groupId}`,
    vaultNode: `Group:${values.vault}`,
    smartVaultNode: `SmartGroup:${values.vault}`,
    stateNode: `State:${values.state}`,
    organizationRuleNode: `OrganizationGroupRule:${values.organizationRule}`,
    altNode: `Character:${values.alt}`,
    requestNode: `GroupRequest:${values.request}`,
    filterNode: `Filter:${values.door}`,
    holdNode: `Hold:${values.fleetHold}`,
    webhookNode: `Webhook:${values.webhook}`,
    serviceNode: 'Service:wiki',
    serviceActionNode: 'ServiceAction:wiki:DEACTIVATE:deactivate',
    organizationNode: `Organization:${await findId(prisma.organization)}`,
    membershipChangeNode: `MembershipChange:${await findId(prisma.membershipChange, { userId, groupId })}`,
    stateChangeNode: `StateChange:${await findId(prisma.stateChange, { userId })}`,
    serviceAccountChangeNode: `ServiceAccountChange:${await findId(prisma.serviceAccountChange, { userId })}`,
    decisionNode: `GroupRequestDecision:${await findId(prisma.requestDecision, { groupId: Number(values.scouts) })}`,
    runNode: `SmartGroupRun:${await findId(prisma.smartGroupRun, { groupId })}`,
    notificationNode: `Notification:${await findId(prisma.notification, { userId })}`,
    endpointNode: `WebhookEndpoint:${await findId(prisma.webhookEndpoint)}`,
    deliveryNode: `WebhookDelivery:${await findId(prisma.webhookDelivery)}`,
    auditLogEntryNode: `AuditLogEntry:${await findId(prisma.auditLogEntry)}`,
  }
}
