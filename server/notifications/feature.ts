import { defineFeature } from '../platform/feature.ts'
import { pruneNotifications } from './retention.ts'
import { notificationSchema } from './schema.ts'
import { notificationSettings } from './settings.ts'

/** Each user's inbox. */
export const notificationsFeature = defineFeature({
  settings: notificationSettings,
  schema: [notificationSchema],
  jobs: (app) => [pruneNotifications(app)],
})
