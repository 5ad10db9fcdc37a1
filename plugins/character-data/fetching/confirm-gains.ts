// ESI does not say in which corporation a character has its roles and titles, and it tells of a move up to an hour
// late. In that hour, a member who has founded a corporation would pass for a Director of the one that they have left.
// So what is new counts only if it is still there after a delay, with the character still in the same corporation.
import type { SectionUpdate } from '../storage/save-sections.ts'
import type { SectionData } from '../storage/section-data.ts'
import type { FetchContext } from './context.ts'
import type { Fetch, Unconfirmed } from './queue.ts'

interface Confirmation<Data> {
  /** It is undefined if the stored data is to stay for now. */
  readonly data: Data | undefined
  readonly unconfirmed?: Unconfirmed
}

function confirm<Entry>(
  { corporationId, data }: { corporationId: string; data: readonly Entry[] },
  stored: readonly Entry[] = [],
  earlier: Unconfirmed | null,
  toKey: (entry: Entry) => string,
): Confirmation<readonly Entry[]> {
  const isSecondLook = earlier?.corporationId === corporationId
  const trusted = new Set([...stored.map(toKey), ...(isSecondLook ? earlier.keys : [])])
  const confirmed = data.filter((entry) => trusted.has(toKey(entry)))
  if (confirmed.length === data.length) return { data }
  // At first the losses wait too, so that a promotion does not leave a character with neither title. At the second
  // look they apply, so that nobody can keep a title by gaining others all the time.
  return { data: isSecondLook ? confirmed : undefined, unconfirmed: { corporationId, keys: data.map(toKey) } }
}

// A filter can ask for a title by its name, so a new name is a gain too.
const toTitleKey = ({ id, name }: SectionData['titles'][number]) => `${id} ${name}`

/** Returns what may be saved of an update, and what waits for the next fetch. */
export function confirmGains(
  { settings }: FetchContext,
  { unconfirmed: earlier }: Fetch,
  update: SectionUpdate | undefined,
  stored: { [Name in 'roles' | 'titles']: SectionData[Name] | undefined },
): { update: SectionUpdate | undefined; unconfirmed?: Unconfirmed | undefined } {
  if (settings.roleDelayMinutes === 0) return { update }
  if (update?.section === 'roles') {
    const { data, unconfirmed } = confirm(update, stored.roles, earlier, String)
    return unconfirmed ? { update: data && { ...update, data, etag: undefined }, unconfirmed } : { update }
  }
  if (update?.section === 'titles') {
    const { data, unconfirmed } = confirm(update, stored.titles, earlier, toTitleKey)
    return unconfirmed ? { update: data && { ...update, data, etag: undefined }, unconfirmed } : { update }
  }
  return { update }
}
