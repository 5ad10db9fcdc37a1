import { defineFeature } from '../platform/feature.ts'
import { characterSchema } from './schema/characters.ts'
import { formerCharacterSchema } from './schema/former-characters.ts'
import { characterMutations } from './schema/mutations.ts'
import { organizationSchema } from './schema/organizations.ts'
import { ownCharacterSchema } from './schema/own-characters.ts'
import { removalRequestSchema } from './schema/removal-requests.ts'
import { characterSettings } from './settings.ts'

/** EVE characters, their owners and their organizations. */
export const charactersFeature = defineFeature({
  settings: characterSettings,
  schema: [
    organizationSchema,
    characterSchema,
    formerCharacterSchema,
    characterMutations,
    ownCharacterSchema,
    removalRequestSchema,
  ],
})
