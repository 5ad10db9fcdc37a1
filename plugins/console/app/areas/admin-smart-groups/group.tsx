import { Pencil, Play } from 'lucide-react'
import { useParams } from 'wouter'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Forbidden, NotFound } from '../../shell/error-pages.tsx'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Tabs } from '../../ui/tabs.tsx'
import { useToast } from '../../ui/toast.tsx'
import { HoldNotices } from '../admin-holds/notices.tsx'
import { useSave } from '../forecast/save.tsx'
import { getSmartGroupAccess } from './access.ts'
import { Audit } from './audit/audit.tsx'
import { GracePeriods } from './grace-periods.tsx'
import { Members } from './members.tsx'
import { Rules } from './rules.tsx'
import { Runs } from './runs.tsx'
import { ModeBadge } from './switches.tsx'
import { texts } from './texts.ts'
import { Webhooks } from './webhooks.tsx'

const SmartGroupSummary = graphql(`
  query SmartGroupHead($id: ID!) {
    smartGroup(id: $id) {
      id
      name
      isAuto
      isEnabled
      group {
        id
        isInternal
        description
      }
    }
  }
`)

const Run = graphql(
  `
    mutation RunSmartGroup($input: RunSmartGroupInput!) {
      runSmartGroup(input: $input) {
        errors {
          ...Problem
        }
        run {
          checked
          added
          removed
          held
        }
      }
    }
  `,
  [ProblemFields],
)

const TABS = [
  { path: '', title: 'rules', needs: undefined, Content: Rules },
  { path: 'members', title: 'members', needs: 'canSeeMembers', Content: Members },
  { path: 'audit', title: 'audit', needs: 'canAudit', Content: Audit },
  { path: 'grace', title: 'graces', needs: 'canAudit', Content: GracePeriods },
  { path: 'runs', title: 'runs', needs: 'canAudit', Content: Runs },
  { path: 'webhooks', title: 'webhooks', needs: 'canManage', Content: Webhooks },
] as const

export default function SmartGroupPage() {
  const { id = '' } = useParams()
  const query = useQuery(SmartGroupSummary, { id })
  return <Loaded query={query}>{(summary) => <SmartGroup {...summary} />}</Loaded>
}

function SmartGroup({ smartGroup }: ResultOf<typeof SmartGroupSummary>) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { tab: tabPath = '' } = useParams()
  const viewer = useViewer()
  const toast = useToast()
  const tab = TABS.find(({ path }) => path === tabPath)
  if (!smartGroup || !tab) return <NotFound />

  const { id, name, group, isEnabled } = smartGroup
  const access = getSmartGroupAccess(group, viewer)
  const tabs = TABS.filter(({ needs }) => !needs || access[needs])
  if (!tabs.includes(tab)) return <Forbidden />

  const base = `/admin/smart-groups/${id}`
  async function runNow() {
    const { run } = await save(Run, { input: { id } })
    if (run) toast(t.ran(run))
  }
  return (
    <>
      <PageHeader
        title={name}
        description={
          <span className="row">
            <ModeBadge {...smartGroup} />
            {group.description}
          </span>
        }
        back={access.canAudit ? { href: '/admin/smart-groups', title: t.title } : undefined}
        actions={
          access.canManage && (
            <>
              <ActionButton icon={Play} isDisabled={!isEnabled} action={runNow}>
                {t.runNow}
              </ActionButton>
              <LinkButton href={`${base}/edit`} variant="primary" icon={Pencil}>
                {t.edit}
              </LinkButton>
            </>
          )
        }
      />
      <HoldNotices concerns={(hold) => hold.group?.id === id} />
      <Tabs
        label={name}
        tabs={tabs.map(({ path, title }) => ({ href: path ? `${base}/${path}` : base, title: t[title] }))}
      />
      <tab.Content id={id} name={name} access={access} />
    </>
  )
}
