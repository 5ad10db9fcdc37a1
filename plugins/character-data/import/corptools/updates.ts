// An update is what corptools fetches as a whole, and records the time of.
import type { FetchedSection } from '../../sections.ts'
import { DAY_MS } from '../../time.ts'
import type { Context } from './models.ts'

/** The sections that each update fills. */
export const SECTIONS_BY_UPDATE: ReadonlyMap<string, readonly FetchedSection[]> = new Map([
  ['pub_data', ['history', 'birthday']],
  ['skills', ['skills']],
  ['assets', ['assets']],
  ['clones', ['clones']],
  ['roles', ['roles']],
  ['titles', ['titles']],
  ['login', ['logins']],
  ['location', ['ship', 'location']],
])

/** By default, a character is fully loaded if these are recent. Each list has the name of its switch first. */
const REQUIRED_BY_DEFAULT = [
  ['pub_data'],
  ['skills', 'skill_que'],
  ['assets'],
  ['clones'],
  ['roles'],
  ['wallet', 'orders'],
  ['notif'],
] as const

const UNUSED_AFTER_MS = 30 * DAY_MS

/**
 * Lists the updates that "fully loaded" asks for. A module can also be switched off in Django's settings, which the
 * export lacks. That shows in the characters that corptools has marked as loaded, because none of them has the update.
 */
export async function listRequiredUpdates({ rows, exportedAt }: Context): Promise<string[]> {
  const disabled: string[] = []
  for await (const batch of rows('corptools.corptoolsconfiguration'))
    disabled.push(...batch.flatMap(({ fields }) => fields.disabledUpdates))
  const used = new Set<string>()
  for await (const batch of rows('corptools.characteraudit'))
    for (const { fields } of batch.filter((row) => row.fields.isActive))
      for (const [update, time] of Object.entries(fields.updatedAt))
        if (time > exportedAt.getTime() - UNUSED_AFTER_MS) used.add(update)
  return REQUIRED_BY_DEFAULT.filter(([name]) => !disabled.includes(name))
    .flat()
    .filter((update) => used.size === 0 || used.has(update))
}
