import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { usePluginText } from '../../i18n/plugins.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { describeInRussian } from './descriptions.ru.ts'

const Catalogue = graphql(`
  query PermissionCatalogue {
    permissions(first: 500) {
      nodes {
        name
        description
      }
    }
  }
`)

/** Loads all permissions. The query is disabled for viewers who may not read them, such as group leaders. */
export const usePermissionCatalogue = () =>
  useQuery(Catalogue, {}, { enabled: useViewer().can(...SEE_COMMUNITY) })

export function usePermissionDescription(): (permission: { name: string; description: string }) => string {
  const isRussian = useLanguage() === 'ru'
  const pluginText = usePluginText()
  return ({ name, description }) => (isRussian && describeInRussian(name)) || pluginText(description)
}

/**
 * Shows a permission's name. If the permission is in the catalogue, it also gets a description and a link to its
 * page.
 */
export function PermissionName({ name }: { name: string }) {
  const describe = usePermissionDescription()
  const known = usePermissionCatalogue().data?.permissions.nodes.find((each) => each.name === name)
  if (!known) return <span>{name}</span>
  return (
    <div>
      <Link href={`/admin/permissions/${encodeURIComponent(name)}`}>{name}</Link>
      <p className="note">{describe(known)}</p>
    </div>
  )
}
