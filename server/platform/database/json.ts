/**
 * Serializes a value as JSON that PostgreSQL accepts. Text from plugins may contain U+0000 or half a surrogate
 * pair, which PostgreSQL rejects, so both become U+FFFD.
 */
export function toStorableJson(value: unknown): string {
  const json = JSON.stringify(value)
  if (!json.includes('\\u')) return json
  return json.replaceAll(/\\(?:u0000|ud[89a-f][\da-f]{2}|(.))/g, (escape, other) =>
    other ? escape : '\uFFFD',
  )
}
