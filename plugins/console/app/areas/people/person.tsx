import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { Badge } from '../../ui/badge.tsx'
import { texts } from './texts.ts'

/** The fields that admins can see for any user, and that leaders can see for their members and applicants. */
export const PersonFields = graphql(`
  fragment Person on User {
    id
    username
    isActive
    state {
      id
      name
    }
    mainCharacter {
      id
      name
      corporation {
        name
      }
      alliance {
        name
      }
    }
  }
`)

export type PersonData = ResultOf<typeof PersonFields>

export const formatAffiliation = (
  character: Pick<NonNullable<PersonData['mainCharacter']>, 'corporation' | 'alliance'>,
) => [character.corporation.name, character.alliance?.name].filter(Boolean).join(' · ')

export function Person({ user, href, children }: { user: PersonData; href?: string; children?: ReactNode }) {
  const t = useTexts(texts)
  const main = user.mainCharacter
  return (
    <div className="person">
      {children}
      <Avatar name={main?.name ?? user.username} characterId={main?.id} />
      <div>
        <Link href={href ?? `/admin/users/${user.id}`}>{user.username}</Link>{' '}
        {!user.isActive && <Badge tone="danger">{t.deactivated}</Badge>}
        <p className="muted small">{main ? `${main.name} · ${main.corporation.name}` : t.noMain}</p>
      </div>
    </div>
  )
}

/**
 * Shows a username, or the id if the user is deleted or hidden. It is a link only for viewers who may open any
 * user's page.
 */
export function UserLink({ user, search = '' }: { user: { id: string; username: string }; search?: string }) {
  const name = user.username || `#${user.id}`
  return useViewer().can(...SEE_COMMUNITY) ? (
    <Link href={`/admin/users/${user.id}${search}`}>{name}</Link>
  ) : (
    name
  )
}
