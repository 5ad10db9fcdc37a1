import { defineFeature } from '../platform/feature.ts'
import { nodeSchema } from './schema.ts'

/** Ids that are unique across types, for the caches of clients. Each feature declares its own types as nodes. */
export const nodesFeature = defineFeature({ schema: [nodeSchema] })
