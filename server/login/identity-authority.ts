// The authority rule for an admin who adds, updates or removes an identity.
import { loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import type { Change } from '../platform/change.ts'
import type { AccountDiff } from './apply-identity.ts'

/** Refuses unless the actor could make these changes to flags, groups and identities by hand. */
export async function assertAuthorityOverDiff(
  change: Change,
  { link, profile, groups }: Partial<AccountDiff>,
): Promise<void> {
  if (change.actor.isSuperuser) return
  if (profile?.isSuperuser || profile?.isStaff) {
    beyondAuthority('The backend makes this person a superuser or staff, which only a superuser may do.')
  }
  await assertAuthorityOver(change, {
    groupIds: groups && [...groups.join, ...groups.leave].map(({ id }) => id),
    filterIds: link && (await listFiltersReadingIdentities(change)),
  })
}

/** A filter whose plugin is uninstalled may read identities when the plugin returns. */
async function listFiltersReadingIdentities(change: Change): Promise<number[]> {
  const { filters } = await loadFilterCatalogue(change, change.app.plugins)
  return [...filters.values()]
    .filter(({ settings, implementation }) =>
      implementation ? implementation.definition.needs.includes('identities') : settings === undefined,
    )
    .map(({ id }) => id)
}
