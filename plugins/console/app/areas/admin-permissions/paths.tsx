import type { Named } from '../../api/names.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Links } from '../people/links.tsx'
import { texts } from './texts.ts'

type Holder = Named & { readonly permissions: readonly string[] }

interface Props {
  readonly permission: string
  readonly user: {
    readonly ownPermissions: readonly string[]
    readonly state: Holder
    /** This field and `groups` are private data, so they are missing if the viewer may not see them. */
    readonly isSuperuser?: boolean | undefined
    readonly groups?: readonly Holder[] | undefined
  }
}

/** Shows every source from which a user has a permission. */
export function Paths({ permission, user }: Props) {
  const t = useTexts(texts)
  const granting = (holders: readonly Holder[]) =>
    holders.filter(({ permissions }) => permissions.includes(permission))
  const isOwn = user.ownPermissions.includes(permission)
  const states = granting([user.state])
  return (
    <div className="chips">
      {user.isSuperuser && <Badge tone="warning">{t.superuser}</Badge>}
      {isOwn && <Badge tone="accent">{t.directly}</Badge>}
      <Links to="states" items={states} />
      <Links to="groups" items={granting(user.groups ?? [])} />
      {!user.groups && !isOwn && states.length === 0 && <span className="muted">{t.otherwise}</span>}
    </div>
  )
}
