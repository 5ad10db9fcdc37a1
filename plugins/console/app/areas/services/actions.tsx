import { useState } from 'react'
import { mutate } from '../../api/request.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { loadDocument } from '../../shell/next-url.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Button } from '../../ui/button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { useFields } from '../../ui/form.tsx'
import { useToast } from '../../ui/toast.tsx'
import { NewPasswordFields } from '../auth/new-password.tsx'
import type { Credentials } from './credentials.tsx'
import { Activate, Deactivate, ResetPassword, RunAction, SetPassword, type Service } from './operations.ts'
import { texts } from './texts.ts'

interface Props {
  readonly service: Service
  readonly onCredentials: (credentials: Credentials) => void
}

/** The server lists the available actions, so a third-party service needs no code here. */
export function ServiceActions({ service, onCredentials }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const toast = useToast()
  const [isSetting, setSetting] = useState(false)
  const { id: serviceId, url } = service
  const title = pluginText(service.title)

  async function activate() {
    const { activation } = await mutate(Activate, { input: { serviceId, next: location.href } })
    if (activation?.redirectUrl) await loadDocument(activation.redirectUrl)
    if (activation?.credentials) onCredentials({ ...activation.credentials, title, url })
  }

  async function reset() {
    const { credentials } = await mutate(ResetPassword, { serviceId })
    if (credentials) onCredentials({ ...credentials, title, url })
  }

  async function run(actionId: string) {
    const { message } = await mutate(RunAction, { input: { serviceId, actionId } })
    toast(message ? pluginText(message) : t.done)
  }

  function button({ id, kind, title: label }: Service['actions'][number]) {
    switch (kind) {
      case 'ACTIVATE':
        return (
          <ActionButton key={id} size="small" variant="primary" action={activate}>
            {t.activate}
          </ActionButton>
        )
      case 'RESET_PASSWORD':
        return (
          <ActionButton
            key={id}
            size="small"
            action={reset}
            confirm={{ title: t.resetTitle(title), message: t.resetMessage, label: t.resetPassword }}
          >
            {t.resetPassword}
          </ActionButton>
        )
      case 'SET_PASSWORD':
        return (
          <Button key={id} size="small" onPress={() => setSetting(true)}>
            {t.setPassword}
          </Button>
        )
      case 'CUSTOM':
        return (
          <ActionButton key={`own ${id}`} size="small" action={() => run(id)}>
            {pluginText(label)}
          </ActionButton>
        )
      case 'DEACTIVATE':
        return (
          <ActionButton
            key={id}
            size="small"
            action={() => mutate(Deactivate, { serviceId })}
            confirm={{ title: t.deactivateTitle(title), message: t.deactivateMessage, label: t.deactivate }}
            successMessage={t.deactivated}
          >
            {t.deactivate}
          </ActionButton>
        )
    }
  }

  return (
    <>
      {service.actions.map(button)}
      {isSetting && (
        <SetPasswordDialog serviceId={serviceId} title={title} onClose={() => setSetting(false)} />
      )}
    </>
  )
}

function SetPasswordDialog({
  serviceId,
  title,
  onClose,
}: {
  serviceId: string
  title: string
  onClose: () => void
}) {
  const t = useTexts(texts)
  const { values, field } = useFields({ password: '', passwordConfirmation: '' })
  return (
    <FormDialog
      title={t.setTitle(title)}
      submitLabel={t.setPassword}
      successMessage={t.passwordSet}
      onSubmit={() => mutate(SetPassword, { input: { serviceId, ...values } })}
      onClose={onClose}
    >
      <NewPasswordFields label={t.newPassword} field={field} />
    </FormDialog>
  )
}
