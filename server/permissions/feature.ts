import { defineFeature } from '../platform/feature.ts'
import { permissionSchema } from './schema.ts'

/** Who has which permission, and who may grant it. */
export const permissionsFeature = defineFeature({
  schema: [permissionSchema],
})
