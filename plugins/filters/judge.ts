import { ref, z, type Character, type FilterResult } from '@muster-auth/sdk'

export const negate = z
  .boolean()
  .default(false)
  .describe('Pass those who would fail, and fail those who would pass.')

export const exemptions = {
  exemptCorporationIds: z
    .array(ref.corporation())
    .default([])
    .describe('A user whose main character is in one of these corporations passes, before `negate`.'),
  exemptAllianceIds: z
    .array(ref.alliance())
    .default([])
    .describe('A user whose main character is in one of these alliances passes, before `negate`.'),
}

export const NO_MAIN: FilterResult = { check: false, message: 'No main character' }

/** A pass for a user whom an exemption covers. As in Alliance Auth, a filter with exemptions needs a main. */
export function exemption(
  main: Character | null,
  config: { exemptCorporationIds: string[]; exemptAllianceIds: string[] },
): FilterResult | undefined {
  if (config.exemptCorporationIds.length + config.exemptAllianceIds.length === 0) return undefined
  if (!main) return NO_MAIN
  const { corporation, alliance } = main
  const exempt =
    (config.exemptCorporationIds.includes(corporation.id) && corporation) ||
    (alliance && config.exemptAllianceIds.includes(alliance.id) && alliance)
  return exempt ? { check: true, message: `Exempt: ${main.name} is in ${exempt.name}` } : undefined
}

/** Answers for each user, and applies `negate`. Messages state facts, so they hold either way. */
export function judgeEach<User extends { id: string }>(
  users: readonly User[],
  config: { negate: boolean },
  judge: (user: User) => FilterResult,
): Map<string, FilterResult> {
  const results = new Map<string, FilterResult>()
  for (const user of users) {
    const result = judge(user)
    const flip = config.negate && result.check !== null
    results.set(user.id, flip ? { check: !result.check, message: result.message } : result)
  }
  return results
}

/** Joins a description of each item. Unlike `map().join()`, it copies no text, which a sweep notices. */
export function list<Item>(
  items: readonly Item[],
  describe: (item: Item) => string,
  separator = ', ',
): string {
  let text = ''
  for (const item of items) text = text ? text + separator + describe(item) : describe(item)
  return text
}
