import type { PluginContext } from '@muster-auth/sdk'

/** The ids of all characters, with an owner or without. */
export async function knownIds({ characters }: PluginContext): Promise<string[]> {
  const ids: string[] = []
  for (;;) {
    const page = await characters.list({ after: ids.at(-1) })
    if (page.length === 0) return ids
    ids.push(...page.map(({ id }) => id))
  }
}
