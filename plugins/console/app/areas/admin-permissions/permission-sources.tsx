import type { Named } from '../../api/name-sources.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { LinkChips } from '../people/link-chips.tsx'
import { texts } from './texts.ts'

type Grantee = Named & { readonly permissions: readonly string[] }

interface Props {
  readonly permission: string
  readonly user: {
    readonly ownPermissions: readonly string[]
    readonly state: Grantee
    /** This field and `groups` are private data, so they are missing if the viewer may not see them. */
    readonly isSuperuser?: boolean | undefined
    readonly groups?: readonly Grantee[] | undefined
  }
}

/** Shows every source from which a user has a permission. */
export function PermissionSources({ permission, user }: Props) {
  const t = useTexts(texts)
  const filterGranting = (grantees: readonly Grantee[]) =>
    grantees.filter(({ permissions }) => permissions.includes(permission))
  const isOwn = user.ownPermissions.includes(permission)
  const states = filterGranting([user.state])
  return (
    <div className="chips">
      {user.isSuperuser && <Badge tone="warning">{t.superuser}</Badge>}
      {isOwn && <Badge tone="accent">{t.directly}</Badge>}
      <LinkChips to="states" items={states} />
      <LinkChips to="groups" items={filterGranting(user.groups ?? [])} />
      {!user.groups && !isOwn && states.length === 0 && <span className="muted">{t.otherwise}</span>}
    </div>
  )
}
