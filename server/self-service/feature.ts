import { defineFeature } from '../platform/feature.ts'
import { checkAccountSettings } from './check-settings.ts'
import { deliverRequestedLinks } from './link-requests.ts'
import { linkPages } from './pages.ts'
import { purgeLinks } from './purge.ts'
import { contactSchema } from './schema/contacts.ts'
import { passwordSchema } from './schema/passwords.ts'
import { profileSchema, userTypeSchema } from './schema/profile.ts'
import { accountOptionsSchema, registrationSchema } from './schema/registration.ts'

/** What users do to their own account: registration, profile, contacts and passwords. */
export const selfServiceFeature = defineFeature({
  checkSettings: checkAccountSettings,
  schema: [
    accountOptionsSchema,
    registrationSchema,
    profileSchema,
    userTypeSchema,
    contactSchema,
    passwordSchema,
  ],
  pages: linkPages,
  jobs: (app) => [purgeLinks(app), deliverRequestedLinks(app)],
})
