import { defineFeature } from '../platform/feature.ts'
import { userListSchema } from './list-schema.ts'
import { userMutations, userSchema } from './schema.ts'
import { accountSettings } from './settings.ts'
import { updateNameKeys } from './update-keys.ts'

/** Users, and what admins do to them. */
export const accountsFeature = defineFeature({
  settings: accountSettings,
  setUp: updateNameKeys,
  schema: [userSchema, userListSchema, userMutations],
})
