import { z } from 'zod'
import type { Outcome } from '../filter-engine/evaluator.ts'
import { fromStoredText, toStoredMessage } from '../platform/database/stored-text.ts'
import { formatMessage, type TranslatableText } from '../platform/message.ts'

/** A filter's result at one moment. It stays readable after the filter is edited or deleted. */
export interface RecordedResult {
  readonly filterId: string
  readonly filterName: string
  readonly outcome: Outcome
  readonly message: TranslatableText
}

const storedResults = z.array(
  z.object({
    filterId: z.string(),
    filterName: z.string(),
    outcome: z.enum(['PASS', 'FAIL', 'UNKNOWN']),
    message: z.string(),
    translatableMessage: z.unknown().optional(),
  }),
)

export const toStoredResults = (results: readonly RecordedResult[]): z.input<typeof storedResults> =>
  results.map(({ filterId, filterName, outcome, message }) => ({
    filterId,
    filterName,
    outcome,
    message: formatMessage(message),
    translatableMessage: toStoredMessage(message),
  }))

export const fromStoredResults = (stored: unknown): RecordedResult[] =>
  storedResults.parse(stored).map(({ message, translatableMessage, ...result }) => ({
    ...result,
    message: fromStoredText(message, translatableMessage),
  }))
