import { useState } from 'react'
import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { NAMES } from '../../api/names.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { FormDialog } from '../../ui/dialog.tsx'
import { CheckboxField, SelectField, TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { NamesPicker } from '../../ui/name-picker.tsx'
import { Notice } from '../../ui/notice.tsx'
import { editsOf } from '../people/edits.ts'
import { entryOf, type Group } from './summary.tsx'
import { texts } from './texts.ts'

const Create = graphql(
  `
    mutation AdminCreateGroup($input: CreateGroupInput!) {
      createGroup(input: $input) {
        group {
          id
        }
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)
const Update = graphql(
  `
    mutation AdminUpdateGroup($input: UpdateGroupInput!) {
      updateGroup(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const ENTRIES = ['internal', 'request', 'open'] as const

const idsOf = (items: readonly { id: string }[] = []) => items.map(({ id }) => id)

const valuesOf = (group?: Group) => ({
  name: group?.name ?? '',
  description: group?.description ?? '',
  isInternal: group?.isInternal ?? true,
  isOpen: group?.isOpen ?? false,
  isHidden: group?.isHidden ?? false,
  isPublic: group?.isPublic ?? false,
  isRestricted: group?.isRestricted ?? false,
  stateIds: idsOf(group?.states),
  leaderIds: idsOf(group?.leaders),
  leaderGroupIds: idsOf(group?.leaderGroups),
})

/** Edits the given group, or creates a group if none is given. */
export function GroupDialog({ group, onClose }: { group?: Group; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { isSuperuser } = useViewer()
  const [, navigate] = useLocation()
  const [before] = useState(valuesOf(group))
  const { values, field, setValues } = useFields(before)
  const entry = entryOf(values)
  const isNarrowed =
    group !== undefined &&
    values.stateIds.length > 0 &&
    (before.stateIds.length === 0 || before.stateIds.some((id) => !values.stateIds.includes(id)))

  async function save() {
    if (group) {
      await mutate(Update, { input: { id: group.id, ...editsOf(before, values) } })
    } else {
      const made = await mutate(Create, { input: values })
      if (made.group) navigate(`/admin/groups/${made.group.id}`)
    }
  }

  return (
    <FormDialog
      title={group ? t.editGroup : t.newGroup}
      size="wide"
      submit={group ? t.save : t.create}
      done={t.saved}
      isDestructive={isNarrowed}
      onClose={onClose}
      onSubmit={save}
    >
      <TextField {...field('name')} label={t.name} />
      <TextField {...field('description')} label={t.description} rows={2} isOptional />
      <SelectField
        name="isInternal"
        label={t.entry}
        hint={group?.smartGroup?.isAuto ? t.autoHint : t.entryHints[entry]}
        value={entry}
        options={ENTRIES.map((value) => ({ value, label: t.entries[value] }))}
        onChange={(value) =>
          setValues({ ...values, isInternal: value === 'internal', isOpen: value === 'open' })
        }
      />
      {entry !== 'internal' && (
        <div className="field-grid">
          <CheckboxField {...field('isPublic')} label={t.public} hint={t.publicHint} />
          <CheckboxField {...field('isHidden')} label={t.hidden} hint={t.hiddenHint} />
        </div>
      )}
      <div className="field-grid">
        <NamesPicker {...field('leaderIds')} label={t.leaders} hint={t.leadersHint} source={NAMES.user} />
        <NamesPicker
          {...field('leaderGroupIds')}
          label={t.leaderGroups}
          hint={t.leaderGroupsHint}
          source={NAMES.group}
        />
      </div>
      <NamesPicker {...field('stateIds')} label={t.states} hint={t.statesHint} source={NAMES.state} />
      {isSuperuser && (
        <CheckboxField {...field('isRestricted')} label={t.restricted} hint={t.restrictedHint} />
      )}
      {isNarrowed && (
        <Notice tone="warning" role="status">
          {t.narrowed}
        </Notice>
      )}
    </FormDialog>
  )
}
