import { defineFeature } from '../platform/feature.ts'
import { messageSchema } from './schema.ts'

/** Translates reasons and the messages of filters for their reader. `platform/message.ts` makes the messages. */
export const messagesFeature = defineFeature({
  schema: [messageSchema],
})
