import { defineFeature } from '../platform/feature.ts'
import { characterSchema } from './schema/characters.ts'
import { characterMutations } from './schema/mutations.ts'
import { organizationSchema } from './schema/organizations.ts'
import { ownCharacterSchema } from './schema/own-characters.ts'

/** EVE characters, their owners and their organizations. */
export const charactersFeature = defineFeature({
  schema: [organizationSchema, characterSchema, characterMutations, ownCharacterSchema],
})
