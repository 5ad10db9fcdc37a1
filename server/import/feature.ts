import { defineFeature } from '../platform/feature.ts'
import { importSchema } from './schema.ts'

/** A server only shows the reports. The import itself is a command. */
export const importFeature = defineFeature({
  schema: [importSchema],
})
