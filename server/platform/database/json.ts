/** JSON that PostgreSQL accepts. Text from plugins may hold U+0000 or half a surrogate pair, which it does not. */
export function toStorableJson(value: unknown): string {
  const json = JSON.stringify(value)
  if (!json.includes('\\u')) return json
  return json.replaceAll(/\\(?:u0000|ud[89a-f][\da-f]{2}|(.))/g, (escape, other) =>
    other ? escape : '\uFFFD',
  )
}
