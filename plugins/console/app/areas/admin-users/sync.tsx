import { RefreshCw } from 'lucide-react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { ProblemFields } from '../../api/request.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { SelectField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { useToast } from '../../ui/toast.tsx'
import { useSave } from '../forecast/save.tsx'
import { texts } from './texts.ts'

const Backends = graphql(`
  query BackendsToSync {
    loginBackends {
      id
      title
      canSync
    }
  }
`)
const Sync = graphql(
  `
    mutation SyncBackend($input: SyncBackendInput!) {
      syncBackend(input: $input) {
        errors {
          ...Problem
        }
        sync {
          checked
          updated
          deactivated
          held
          failed
        }
      }
    }
  `,
  [ProblemFields],
)

interface Props {
  readonly backends: readonly { id: string; title: string }[]
  readonly onClose: () => void
}

function SyncDialog({ backends, onClose }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const save = useSave()
  const toast = useToast()
  const { values, field } = useFields({ backend: backends[0]?.id ?? '' })
  async function runSync() {
    const { sync } = await save(Sync, { input: values })
    if (sync) toast(t.synced(sync), sync.held + sync.failed > 0 ? 'danger' : 'success')
  }
  return (
    <FormDialog title={t.syncBackend} submitLabel={t.syncNow} onSubmit={runSync} onClose={onClose}>
      <SelectField
        {...field('backend')}
        label={t.backend}
        hint={t.syncHint}
        options={backends.map(({ id, title }) => ({ value: id, label: pluginText(title) }))}
      />
    </FormDialog>
  )
}

export function SyncBackendButton() {
  const t = useTexts(texts)
  const backends = useQuery(Backends, {}).data?.loginBackends.filter(({ canSync }) => canSync) ?? []
  if (backends.length === 0) return null
  return (
    <DialogButton icon={RefreshCw} dialog={(close) => <SyncDialog backends={backends} onClose={close} />}>
      {t.syncBackend}
    </DialogButton>
  )
}
