import { defineFeature } from '../platform/feature.ts'
import { pruneAuditLog } from './retention.ts'
import { auditLogSchema } from './schema.ts'
import { auditLogSettings } from './settings.ts'

/** The record of admin actions and logins. */
export const auditLogFeature = defineFeature({
  settings: auditLogSettings,
  schema: [auditLogSchema],
  jobs: (app) => [pruneAuditLog(app)],
})
