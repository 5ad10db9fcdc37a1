/**
 * A text that can be translated later, when it is known who reads it.
 *
 * @example
 * { key: 'Attended {count} of {needed} fleets', values: { count: 1, needed: 3 } }
 */
export interface Message {
  /** The English text, with a `{name}` for each value. The plugin's `translations` are looked up by it. */
  readonly key: string
  /** A string is inserted as it is. A message is translated too, and a list is joined with commas. */
  readonly values?:
    | Readonly<Record<string, string | number | Message | readonly (string | Message)[]>>
    | undefined
}
