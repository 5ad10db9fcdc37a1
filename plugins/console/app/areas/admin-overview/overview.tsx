import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { AUDIT_EVERYONE, useViewer } from '../../shell/session.ts'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Activity, DailyActivity } from './activity.tsx'
import { AttentionCard } from './attention.tsx'
import { FirstSteps } from './first-steps.tsx'
import { MembershipFeed } from './membership-feed.tsx'
import { texts } from './texts.ts'

const Counts = graphql(`
  query CommunityCounts {
    users(isActive: true, first: 0) {
      totalCount
    }
    groups(first: 0) {
      totalCount
    }
    smartGroups {
      id
    }
    states(first: 25) {
      nodes {
        id
        name
        users(first: 0) {
          totalCount
        }
      }
    }
  }
`)

function Count({ label, value, href }: { label: string; value: number; href?: string | undefined }) {
  const language = useLanguage()
  return (
    <div className="card">
      <dt className="muted small">{href ? <Link href={href}>{label}</Link> : label}</dt>
      <dd>{value.toLocaleString(language)}</dd>
    </div>
  )
}

export default function Overview() {
  const t = useTexts(texts)
  const { can } = useViewer()
  const query = useQuery(Counts, {})
  return (
    <>
      <PageHeader title={t.title} />
      <FirstSteps />
      <Loaded query={query}>
        {({ users, groups, smartGroups, states }) => (
          <dl className="counts">
            <Count label={t.users} value={users.totalCount} href="/admin/users" />
            {states.nodes.map((state) => (
              <Count key={state.id} label={t.inState(state.name)} value={state.users.totalCount} />
            ))}
            <Count label={t.groups} value={groups.totalCount} href="/admin/groups" />
            <Count
              label={t.smartGroups}
              value={smartGroups.length}
              href={can(...AUDIT_EVERYONE) ? '/admin/smart-groups' : undefined}
            />
          </dl>
        )}
      </Loaded>
      <AttentionCard />
      <Activity />
      <MembershipFeed refresh={[DailyActivity, Counts]} />
    </>
  )
}
