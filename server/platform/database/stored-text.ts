// A translatable text is stored as its English, with its key and values beside it.
import { z } from 'zod'
import { formatMessage, type OwnedMessage, type TranslatableText } from '../message.ts'

const storedMessage: z.ZodType<OwnedMessage> = z.lazy(() => {
  const text = z.union([z.string(), storedMessage])
  return z.object({
    key: z.string(),
    values: z.record(z.string(), z.union([text, z.number(), z.array(text)])).optional(),
    pluginId: z.string().optional(),
  })
})

/** Returns what to store beside the English. Finished text needs nothing. */
export const toStoredMessage = (text: TranslatableText): OwnedMessage | undefined =>
  typeof text === 'string' ? undefined : text

/** Release 0.1.0 stored only the English, which then serves as finished text. */
export const fromStoredText = (english: string, message: unknown): TranslatableText =>
  message == null ? english : (storedMessage.safeParse(message).data ?? english)

/** A reason in a row or in an event's data. */
export interface StoredReason {
  readonly reason: string
  readonly translatableReason?: unknown
}

export const toStoredReason = (reason: TranslatableText): StoredReason => ({
  reason: formatMessage(reason),
  translatableReason: toStoredMessage(reason),
})

export const fromStoredReason = ({ reason, translatableReason }: StoredReason): TranslatableText =>
  fromStoredText(reason, translatableReason)
