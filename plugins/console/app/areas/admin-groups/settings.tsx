import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { GrantsCard } from '../admin-permissions/grants-card.tsx'
import { useSave } from '../forecast/save.tsx'
import { UnbindButton } from './organizations/binding.tsx'
import { getJoinMode, type Group } from './summary.tsx'
import { texts } from './texts.ts'

const Delete = graphql(
  `
    mutation AdminDeleteGroup($input: DeleteGroupInput!) {
      deleteGroup(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export function SettingsTab({ group }: { group: Group }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { can } = useViewer()
  const [, navigate] = useLocation()

  async function deleteGroup() {
    await save(
      Delete,
      { input: { id: group.id } },
      {
        title: t.deleteTitle(group.name),
        message: t.deleteMessage(group.members.totalCount),
        label: t.delete,
      },
    )
    navigate('/admin/groups', { replace: true })
  }

  return (
    <>
      <div className="columns">
        <Card title={t.setUp} flush>
          <Rows>
            <Row title={t.entry}>
              {group.smartGroup?.isAuto || group.organization ? t.autoHint : t.entryHints[getJoinMode(group)]}
            </Row>
            <Row title={t.states}>{group.states.map(({ name }) => name).join(', ') || t.anyState}</Row>
            <Row title={t.leaders}>{group.leaders.map(({ username }) => username).join(', ') || t.none}</Row>
            <Row title={t.leaderGroups}>
              {group.leaderGroups.map(({ name }) => name).join(', ') || t.none}
            </Row>
          </Rows>
        </Card>
        <GrantsCard title={t.permissions} kind="group" id={group.id} granted={group.permissions} />
      </div>
      <div className="row">
        {can('audit_log.view') && (
          <LinkButton href={`/admin/audit-log?target=GROUP:${group.id}`}>{t.auditLog}</LinkButton>
        )}
        {can('groups.manage') && group.organization && <UnbindButton groupId={group.id} />}
        {can('groups.manage') && (
          <ActionButton variant="danger" successMessage={t.deleted} action={deleteGroup}>
            {t.deleteGroup}
          </ActionButton>
        )}
      </div>
    </>
  )
}
