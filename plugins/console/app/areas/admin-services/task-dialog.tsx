import { Wrench } from 'lucide-react'
import { useState } from 'react'
import { Link } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Button } from '../../ui/button.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { CheckboxField, SelectField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { Table } from '../../ui/table.tsx'
import { useToast } from '../../ui/toast.tsx'
import { useSave } from '../forecast/save.tsx'
import { DeleteAccounts, runTask, TASKS, type ServiceReport, type ServiceTask } from './tasks.ts'
import { texts } from './texts.ts'
import { texts as unlinkedTexts } from './unlinked-texts.ts'

const Services = graphql(`
  query TaskServices {
    services {
      id
      title
      accounts(first: 1) {
        totalCount
      }
    }
  }
`)

interface Props {
  /** If this is not set, the admin chooses the service in the dialog. */
  readonly serviceId?: string
  /**
   * Returns the ids of the selected users who have an account on a service. If this is not set, the task applies to
   * all accounts.
   */
  readonly getOwnerIds?: ((serviceId: string) => string[]) | undefined
  readonly task?: ServiceTask
  /** Called after a delete task, so that the caller can clear its selection. */
  readonly onDeleted?: () => void
}

export function TaskDialog({
  serviceId,
  getOwnerIds,
  task: initialTask = 'groups',
  onDeleted,
  onClose,
}: Props & { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const toast = useToast()
  const save = useSave()
  const query = useQuery(Services, {})
  const { values, field } = useFields({
    serviceId,
    task: initialTask,
    dryRun: true,
    notify: true,
  })
  const [result, setResult] = useState<{ resultKey: string; report: ServiceReport; wasDryRun: boolean }>()
  const { task, dryRun } = values
  const isCheck = task === 'drift' || task === 'validate'

  return (
    <Dialog title={t.serviceActions} size={isCheck ? 'wide' : undefined} onClose={onClose}>
      <Loaded query={query}>
        {({ services }) => {
          const service = services.find(({ id }) => id === (values.serviceId ?? id))
          if (!service) return <Empty title={t.none}>{t.noneHint}</Empty>
          const userIds = getOwnerIds?.(service.id)
          const count = userIds?.length ?? service.accounts.totalCount
          const resultKey = `${service.id} ${task}`

          const run = async () => {
            const input = { serviceId: service.id, ...(userIds ? { userIds } : { all: true as const }) }
            const deleteAll = {
              title: t.deleteAllTitle(pluginText(service.title)),
              message: t.taskHints.delete,
              label: t.deleteCount(count),
            }
            const response: Awaited<ReturnType<typeof runTask>> =
              task === 'delete'
                ? await save(
                    DeleteAccounts,
                    { input: { ...input, notify: values.notify } },
                    userIds ? undefined : deleteAll,
                  )
                : await runTask(task, input, values)
            if (response.report) return setResult({ resultKey, report: response.report, wasDryRun: dryRun })
            toast(t.queued(response.count ?? 0))
            if (task === 'delete') onDeleted?.()
            onClose()
          }

          return (
            <Form
              submitLabel={
                task === 'delete' ? t.deleteCount(count) : isCheck ? (dryRun ? t.check : t.repair) : t.run
              }
              isDestructive={task === 'delete' || (isCheck && !dryRun)}
              onSubmit={run}
              actions={<Button onPress={onClose}>{t.close}</Button>}
            >
              {!serviceId && (
                <SelectField
                  {...field('serviceId')}
                  value={service.id}
                  label={t.service}
                  options={services.map(({ id, title }) => ({ value: id, label: pluginText(title) }))}
                />
              )}
              <SelectField
                {...field('task')}
                label={t.action}
                hint={t.taskHints[task]}
                options={TASKS.map((value) => ({ value, label: t.tasks[value] }))}
              />
              <Notice tone={task === 'delete' ? 'danger' : 'info'}>
                {(userIds ? t.forChosen : t.forAll)(count, pluginText(service.title))}
              </Notice>
              {isCheck && <CheckboxField {...field('dryRun')} label={t.dryRun} hint={t.dryRunHint} />}
              {task === 'delete' && <CheckboxField {...field('notify')} label={t.notify} />}
              {result?.resultKey === resultKey && (
                <>
                  <Findings report={result.report} wasDryRun={result.wasDryRun} />
                  <UnlinkedSummary serviceId={service.id} report={result.report} onLeave={onClose} />
                </>
              )}
            </Form>
          )
        }}
      </Loaded>
    </Dialog>
  )
}

export function TaskButton(props: Props) {
  const t = useTexts(texts)
  return (
    <DialogButton size="small" icon={Wrench} dialog={(close) => <TaskDialog {...props} onClose={close} />}>
      {props.getOwnerIds ? t.serviceActions : t.actionsForAll}
    </DialogButton>
  )
}

function UnlinkedSummary(props: { serviceId: string; report: ServiceReport; onLeave: () => void }) {
  const t = useTexts(unlinkedTexts)
  const { unlinked, unlinkedWithGroups, unlinkedError } = props.report
  if (unlinkedError)
    return (
      <Notice tone="danger" title={t.notListed}>
        {unlinkedError}
      </Notice>
    )
  if (!unlinked?.totalCount) return null
  const withGroups = unlinkedWithGroups?.totalCount ?? 0
  const href = `/admin/services/${props.serviceId}/unlinked${withGroups > 0 ? '' : '?show=all'}`
  return (
    <Notice
      tone={withGroups > 0 ? 'warning' : 'info'}
      title={t.found(unlinked.totalCount, withGroups)}
      action={
        <Link href={href} onClick={props.onLeave}>
          {t.review}
        </Link>
      }
    >
      {t.untouched}
    </Notice>
  )
}

function Findings({
  report: { checked, findings },
  wasDryRun,
}: {
  report: ServiceReport
  wasDryRun: boolean
}) {
  const t = useTexts(texts)
  return (
    <>
      <Notice
        role="status"
        tone={findings.length > 0 ? 'warning' : 'success'}
        title={t.checked(checked, findings.length)}
      >
        {findings.length > 0 && (wasDryRun ? t.nothingChanged : t.repairing)}
      </Notice>
      <Table
        label={t.findings}
        rows={findings}
        rowKey={({ kind, account }) => `${account.user.id} ${kind}`}
        empty={null}
        columns={[
          { header: t.account, cell: ({ account }) => account.username },
          {
            header: t.finding,
            cell: ({ kind }) => (
              <Badge tone={kind === 'GONE' || kind === 'NO_ACCESS' ? 'danger' : 'warning'}>
                {t.kinds[kind]}
              </Badge>
            ),
          },
          { header: t.details, cell: ({ message }) => message },
        ]}
      />
    </>
  )
}
