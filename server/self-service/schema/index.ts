import type { Builder } from '../../platform/graphql/builder.ts'
import { contactSchema } from './contacts.ts'
import { passwordSchema } from './passwords.ts'
import { profileSchema, userTypeSchema } from './profile.ts'
import { accountOptionsSchema, registrationSchema } from './registration.ts'

export function selfServiceSchema(builder: Builder): void {
  const parts = [
    accountOptionsSchema,
    registrationSchema,
    profileSchema,
    userTypeSchema,
    contactSchema,
    passwordSchema,
  ]
  for (const add of parts) add(builder)
}
