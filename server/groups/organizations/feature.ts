import { defineFeature } from '../../platform/feature.ts'
import { adoptionUndoWork } from './bind.ts'
import { organizationMoveWork } from './members.ts'
import { organizationGroupSchema } from './schema.ts'

/** Gives each corporation or alliance a group, whose members are the users with a main in it. */
export const organizationGroupsFeature = defineFeature({
  schema: [organizationGroupSchema],
  batchedWork: [organizationMoveWork, adoptionUndoWork],
})
