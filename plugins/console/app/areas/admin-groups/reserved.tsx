import { Plus } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Table } from '../../ui/table.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { texts } from './texts.ts'

const Reserved = graphql(`
  query ReservedNames {
    reservedGroupNames {
      name
      reason
      createdBy
      createdAt
    }
  }
`)
const Reserve = graphql(
  `
    mutation ReserveName($input: ReserveGroupNameInput!) {
      reserveGroupName(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Release = graphql(
  `
    mutation ReleaseName($input: ReleaseGroupNameInput!) {
      releaseGroupName(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

function ReserveDialog({ onClose }: { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { values, field } = useFields({ name: '', reason: '' })
  return (
    <FormDialog
      title={t.reserve}
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() => mutate(Reserve, { input: values })}
    >
      <TextField {...field('name')} label={t.name} />
      <TextField {...field('reason')} label={t.reason} />
    </FormDialog>
  )
}

export default function ReservedNames() {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const canManage = useViewer().can('groups.manage')
  const query = useQuery(Reserved, {})
  return (
    <>
      <PageHeader
        title={t.reserved}
        description={t.reservedAbout}
        back={{ href: '/admin/groups', title: t.title }}
        actions={
          canManage && (
            <DialogButton variant="primary" icon={Plus} dialog={(close) => <ReserveDialog onClose={close} />}>
              {t.reserve}
            </DialogButton>
          )
        }
      />
      <Card flush>
        <Loaded query={query}>
          {({ reservedGroupNames }) => (
            <Table
              label={t.reserved}
              rows={reservedGroupNames}
              rowKey={({ name }) => name}
              empty={<Empty title={t.noneReserved} />}
              columns={[
                { header: t.name, cell: ({ name }) => name },
                { header: t.reason, cell: ({ reason }) => reason },
                { header: t.by, cell: ({ createdBy }) => createdBy },
                { header: t.when, cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
                {
                  header: t.actions,
                  kind: 'actions',
                  cell: ({ name }) =>
                    canManage && (
                      <ActionButton
                        size="small"
                        aria-label={`${t.release}: ${name}`}
                        action={() => mutate(Release, { input: { name } })}
                        confirm={{
                          title: `${t.release}: ${name}`,
                          message: t.releaseMessage,
                          label: t.release,
                        }}
                      >
                        {t.release}
                      </ActionButton>
                    ),
                },
              ]}
            />
          )}
        </Loaded>
      </Card>
    </>
  )
}
