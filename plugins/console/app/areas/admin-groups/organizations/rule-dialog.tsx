import { useState } from 'react'
import { NAME_SOURCES } from '../../../api/name-sources.ts'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { FormDialog } from '../../../ui/dialog.tsx'
import { CheckboxField, SelectField, TextField } from '../../../ui/fields.tsx'
import { pickChanged, useFields } from '../../../ui/form.tsx'
import { NamesPicker } from '../../../ui/name-picker.tsx'
import { useSave } from '../../forecast/save.tsx'
import { CreateRule, UpdateRule, type Rule } from './operations.ts'
import { texts } from './texts.ts'

const KINDS = ['CORPORATION', 'ALLIANCE'] as const
const NAME_SOURCE_VALUES = ['NAME', 'TICKER'] as const
const DEFAULT_PREFIXES = { CORPORATION: 'Corp ', ALLIANCE: 'Alliance ' }

export const formatExample = (rule: Pick<Rule, 'prefix' | 'nameSource' | 'spaceReplacement'>): string =>
  `${rule.prefix}${rule.nameSource === 'NAME' ? 'Example Name' : 'EXMPL'}`
    .trim()
    .split(' ')
    .join(rule.spaceReplacement)

const toFormValues = (rule?: Rule) => ({
  kind: rule?.kind ?? 'CORPORATION',
  stateIds: rule?.states.map(({ id }) => id) ?? [],
  prefix: rule?.prefix ?? DEFAULT_PREFIXES.CORPORATION,
  nameSource: rule?.nameSource ?? 'NAME',
  spaceReplacement: rule?.spaceReplacement ?? ' ',
  adoptExistingGroups: false,
})

/** Edits the given rule, or creates a rule if none is given. */
export function RuleDialog({ rule, onClose }: { rule?: Rule; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const [before] = useState(toFormValues(rule))
  const { values, field, setValues } = useFields(before)
  const [replacesSpaces, setReplacesSpaces] = useState(before.spaceReplacement !== ' ')
  const hasDefaultPrefix = values.prefix === DEFAULT_PREFIXES[values.kind]

  return (
    <FormDialog
      title={rule ? t.editRule : t.newRule}
      submitLabel={rule ? t.save : t.create}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={() =>
        rule
          ? save(UpdateRule, { input: { id: rule.id, ...pickChanged(before, values) } })
          : save(CreateRule, { input: values })
      }
    >
      <SelectField
        {...field('kind')}
        label={t.kind}
        isDisabled={rule !== undefined}
        options={KINDS.map((value) => ({ value, label: t.kinds[value] }))}
        onChange={(kind) =>
          setValues({ ...values, kind, prefix: hasDefaultPrefix ? DEFAULT_PREFIXES[kind] : values.prefix })
        }
      />
      <NamesPicker {...field('stateIds')} label={t.states} hint={t.statesHint} source={NAME_SOURCES.state} />
      <TextField {...field('prefix')} label={t.prefix} hint={t.prefixHint} />
      <SelectField
        {...field('nameSource')}
        label={t.nameSource}
        hint={`${t.example}: ${formatExample(values)}`}
        options={NAME_SOURCE_VALUES.map((value) => ({ value, label: t.nameSources[value] }))}
      />
      <CheckboxField
        name="replacesSpaces"
        label={t.replacesSpaces}
        value={replacesSpaces}
        onChange={(isOn) => {
          setReplacesSpaces(isOn)
          setValues({ ...values, spaceReplacement: isOn ? '_' : ' ' })
        }}
      />
      {replacesSpaces && (
        <TextField {...field('spaceReplacement')} label={t.spaceReplacement} hint={t.spaceReplacementHint} />
      )}
      <CheckboxField {...field('adoptExistingGroups')} label={t.adopt} hint={t.adoptHint} />
    </FormDialog>
  )
}
