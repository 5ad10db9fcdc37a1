import type { Message } from '@muster-auth/sdk'
import type { Options } from './options.ts'

const MAX_NAMES = 10

type Text = string | Message

/** Joins the first texts with commas, and counts the rest. */
export function listSome(texts: readonly Text[], limit = MAX_NAMES): Message {
  const list = texts.slice(0, limit)
  return texts.length > limit
    ? { key: '{list} and {count} more', values: { list, count: texts.length - limit } }
    : { key: '{list}', values: { list } }
}

/** Lists texts as "A, B or C". */
export function listAlternatives(texts: readonly Text[]): Text {
  const last = texts.at(-1) ?? ''
  if (texts.length <= 1) return last
  if (texts.length <= MAX_NAMES)
    return { key: '{others} or {last}', values: { others: texts.slice(0, -1), last } }
  return {
    key: '{list} or one of {count} more',
    values: { list: texts.slice(0, MAX_NAMES - 1), count: texts.length - MAX_NAMES + 1 },
  }
}

export const listNames = (picked: readonly { readonly name: string }[]): Text =>
  listAlternatives(picked.map(({ name }) => name))

const REQUIREMENTS = {
  any: ['At least one character must {condition}', 'No character may {condition}'],
  main: ['The main character must {condition}', 'The main character must not {condition}'],
  all: ['Every character must {condition}', 'At least one character must not {condition}'],
  alts: ['At least one alt must {condition}', 'No alt may {condition}'],
} as const

const MISSING_DATA_NOTES = {
  fail: [],
  unknown: ['A character without data can make the result unknown'],
  ignore: ['Characters without data are ignored'],
  pass: ['Characters without data are ignored, and a user without any data passes'],
}

const STORED_DATA_NOTES = {
  withToken: [],
  whileRecent: ['Recent data counts even without a token'],
  always: ['Stored data counts however old it is, even without a token'],
}

/** Makes a filter's sentence from its condition, such as "be in a Rifter", and from the notes on unusual settings. */
export function describeFilter(condition: Message, options: Options, ownNotes: readonly string[]): Message {
  const requirement = { key: REQUIREMENTS[options.characters][options.negate ? 1 : 0], values: { condition } }
  const notes = [
    ...ownNotes,
    ...MISSING_DATA_NOTES[options.missingData],
    ...STORED_DATA_NOTES[options.storedData],
  ]
  if (notes.length === 0) return requirement
  // The notes are nested beside the condition and not around it, because messages may be nested only so deep.
  const note = notes.map((key): Message => ({ key })).reduce((first, second) => joinSentences(first, second))
  return joinSentences(requirement, note)
}

const joinSentences = (first: Message, second: Message): Message => ({
  key: '{first}. {second}',
  values: { first, second },
})
