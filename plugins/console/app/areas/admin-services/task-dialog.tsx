import { Wrench } from 'lucide-react'
import { useState } from 'react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ApiError } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../../ui/button.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { CheckboxField, SelectField } from '../../ui/fields.tsx'
import { Form, useFields } from '../../ui/form.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { useToast } from '../../ui/toast.tsx'
import { Findings } from './report.tsx'
import { runTask, TASKS, type Report, type Task } from './tasks.ts'
import { texts } from './texts.ts'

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
  readonly ownersOn?: ((serviceId: string) => string[]) | undefined
  readonly task?: Task
  /** Called after a delete task, so that the caller can clear its selection. */
  readonly onDeleted?: () => void
}

export function TaskDialog({
  serviceId,
  ownersOn,
  task: first = 'groups',
  onDeleted,
  onClose,
}: Props & { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const toast = useToast()
  const query = useQuery(Services, {})
  const { values, field } = useFields({ serviceId, task: first, dryRun: true, notify: true, isSure: false })
  const [result, setResult] = useState<{ about: string; report: Report; wasDry: boolean }>()
  const { task, dryRun } = values
  const isCheck = task === 'drift' || task === 'validate'

  return (
    <Dialog title={t.serviceActions} size={isCheck ? 'wide' : undefined} onClose={onClose}>
      <Loaded query={query}>
        {({ services }) => {
          const service = services.find(({ id }) => id === (values.serviceId ?? id))
          if (!service) return <Empty title={t.none}>{t.noneHint}</Empty>
          const userIds = ownersOn?.(service.id)
          const count = userIds?.length ?? service.accounts.totalCount
          const about = `${service.id} ${task}`
          const wipes = task === 'delete' && !userIds

          const run = async () => {
            if (wipes && !values.isSure)
              throw new ApiError([{ field: 'isSure', code: 'unconfirmed', message: t.tickToConfirm }])
            const done = await runTask(
              task,
              { serviceId: service.id, ...(userIds ? { userIds } : { all: true }) },
              values,
            )
            if (done.report) return setResult({ about, report: done.report, wasDry: dryRun })
            toast(t.queued(done.count ?? 0))
            if (task === 'delete') onDeleted?.()
            onClose()
          }

          return (
            <Form
              submit={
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
              {wipes && <CheckboxField {...field('isSure')} label={t.sure} />}
              {result?.about === about && <Findings report={result.report} wasDry={result.wasDry} />}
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
      {props.ownersOn ? t.serviceActions : t.actionsForAll}
    </DialogButton>
  )
}
