import { z } from 'zod'
import type { Message } from '../message.ts'
import { fail } from './suite-runner.ts'

/** The server drops a message that is nested deeper than this. */
const MAX_DEPTH = 8

function createTextSchema(depth: number): z.ZodType<string | Message> {
  if (depth === 0) return z.string()
  const text = createTextSchema(depth - 1)
  const values = z.record(z.string(), z.union([text, z.number(), z.array(text)]))
  return z.union([z.string(), z.object({ key: z.string(), values: values.optional() })])
}

export const textSchema: z.ZodType<string | Message> = createTextSchema(MAX_DEPTH)

/** Fails if a `{name}` has no value, at any depth. A plain string is not checked, because it may quote any text. */
export function assertMessageHasValues(label: string, message: string | number | Message | undefined): void {
  if (typeof message !== 'object') return
  const { key, values = {} } = message
  for (const [placeholder, name = ''] of key.matchAll(/\{(\w+)\}/g)) {
    if (!Object.hasOwn(values, name))
      fail(`${label} gave the message "${key}" without a value for ${placeholder}.`)
  }
  for (const value of Object.values(values).flat()) assertMessageHasValues(label, value)
}
