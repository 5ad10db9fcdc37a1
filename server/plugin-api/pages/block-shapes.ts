// The run-time shapes of the SDK's `Block`. Each checks one level, and serialize.ts checks the levels below it.
// The objects are strict, because with a misspelt `confirmation` a button would delete without asking.
import type { Message } from '@muster-auth/sdk'
import { z } from 'zod'
import { httpUrl } from '../../platform/setting-types.ts'

export const messageShape: z.ZodType<Message> = z.strictObject({
  key: z.string(),
  get values() {
    const text = z.union([z.string(), messageShape])
    const value = z.union(
      [text, z.number(), z.array(text)],
      'Expected a string, a number, a message or a list',
    )
    return z.record(z.string(), value).optional()
  },
})

const label = z.union([z.string(), messageShape], 'Expected a string or a message')
const values = z.record(z.string(), z.unknown())

export const listShape = z.array(z.unknown())

export const linkShape = z.strictObject({
  type: z.literal('link'),
  label,
  to: z.union([httpUrl, z.object({ id: z.string() })], 'Expected a page, or an http or https URL'),
  input: values.optional(),
})

export const formShape = z.strictObject({
  type: z.literal('form'),
  mutation: z.object({ name: z.string() }),
  submitLabel: label,
  initialValues: values.optional(),
  fixedValues: values.optional(),
  confirmation: label.optional(),
})

export const tableShape = z.strictObject({
  type: z.literal('table'),
  columns: z.array(label).min(1),
  rows: z.array(listShape),
  empty: label.optional(),
  nextInput: values.nullish(),
})

export const searchShape = z.strictObject({
  type: z.literal('search'),
  name: z.string(),
  label,
  input: values.optional(),
})

export const blockShape = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('text'),
    text: label,
    tone: z.enum(['info', 'success', 'warning', 'danger']).optional(),
  }),
  z.strictObject({ type: z.literal('section'), title: label, blocks: listShape }),
  z.strictObject({ type: z.literal('facts'), facts: z.array(z.strictObject({ label, value: z.unknown() })) }),
  tableShape,
  searchShape,
  linkShape,
  formShape,
])

export const typedCellShape = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('user'), userId: z.string() }),
  linkShape,
  formShape,
])

export const plainCellShape = z.union(
  [z.string(), z.number(), z.boolean(), z.date(), z.null()],
  'Expected a string, a message, a finite number, a boolean, a valid date, null, a user, a link or a button',
)
