import { defineFeature } from '../platform/feature.ts'
import { userMutations, userSchema } from './schema.ts'
import { accountSettings } from './settings.ts'

/** Users, and what admins do to them. */
export const accountsFeature = defineFeature({
  settings: accountSettings,
  schema: [userSchema, userMutations],
})
