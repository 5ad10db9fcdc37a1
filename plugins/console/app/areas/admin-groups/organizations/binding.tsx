import { NAME_SOURCES } from '../../../api/name-sources.ts'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { ActionButton } from '../../../ui/action-button.tsx'
import { FormDialog } from '../../../ui/dialog.tsx'
import { useFields } from '../../../ui/form.tsx'
import { NamePicker } from '../../../ui/name-picker.tsx'
import { useSave } from '../../forecast/save.tsx'
import { requirePicked } from '../../people/name-sources.ts'
import { Bind, Unbind, type Rule } from './operations.ts'
import { texts } from './texts.ts'

export function BindDialog({ rule, onClose }: { rule: Rule; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { values, field } = useFields<Record<'organizationId' | 'groupId', string | null>>({
    organizationId: null,
    groupId: null,
  })
  return (
    <FormDialog
      title={t.bind}
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() =>
        save(Bind, {
          input: {
            ruleId: rule.id,
            organizationId: requirePicked(values.organizationId, 'organizationId'),
            groupId: requirePicked(values.groupId, 'groupId'),
          },
        })
      }
    >
      <NamePicker
        {...field('organizationId')}
        label={t.kinds[rule.kind]}
        source={rule.kind === 'ALLIANCE' ? NAME_SOURCES.alliance : NAME_SOURCES.corporation}
      />
      <NamePicker {...field('groupId')} label={t.group} hint={t.bindHint} source={NAME_SOURCES.group} />
    </FormDialog>
  )
}

export function UnbindButton({ groupId }: { groupId: string }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const confirmation = { title: t.unbind, message: t.unbindMessage, label: t.unbind }
  return (
    <ActionButton successMessage={t.saved} action={() => save(Unbind, { input: { groupId } }, confirmation)}>
      {t.unbind}
    </ActionButton>
  )
}
