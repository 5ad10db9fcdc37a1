import { useState } from 'react'
import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { NAME_SOURCES } from '../../api/name-sources.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { FormDialog } from '../../ui/dialog.tsx'
import { CheckboxField, SelectField, TextField } from '../../ui/fields.tsx'
import { pickChanged, useFields } from '../../ui/form.tsx'
import { NamesPicker } from '../../ui/name-picker.tsx'
import { useSave } from '../forecast/save.tsx'
import { getJoinMode, type Group } from './summary.tsx'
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

const JOIN_MODES = ['internal', 'request', 'open'] as const

const toIds = (items: readonly { id: string }[] = []) => items.map(({ id }) => id)

const toFormValues = (group?: Group) => ({
  name: group?.name ?? '',
  description: group?.description ?? '',
  isInternal: group?.isInternal ?? true,
  isOpen: group?.isOpen ?? false,
  isHidden: group?.isHidden ?? false,
  isPublic: group?.isPublic ?? false,
  isRestricted: group?.isRestricted ?? false,
  stateIds: toIds(group?.states),
  leaderIds: toIds(group?.leaders),
  leaderGroupIds: toIds(group?.leaderGroups),
})

/** Edits the given group, or creates a group if none is given. */
export function GroupDialog({ group, onClose }: { group?: Group; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const { isSuperuser } = useViewer()
  const [, navigate] = useLocation()
  const [before] = useState(toFormValues(group))
  const { values, field, setValues } = useFields(before)
  const joinMode = getJoinMode(values)

  async function submit() {
    if (group) {
      await save(Update, { input: { id: group.id, ...pickChanged(before, values) } })
    } else {
      const created = await mutate(Create, { input: values })
      if (created.group) navigate(`/admin/groups/${created.group.id}`)
    }
  }

  return (
    <FormDialog
      title={group ? t.editGroup : t.newGroup}
      size="wide"
      submitLabel={group ? t.save : t.create}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={submit}
    >
      <TextField {...field('name')} label={t.name} />
      <TextField {...field('description')} label={t.description} rows={2} isOptional />
      <SelectField
        name="isInternal"
        label={t.entry}
        hint={group?.smartGroup?.isAuto || group?.organization ? t.autoHint : t.entryHints[joinMode]}
        value={joinMode}
        options={JOIN_MODES.map((value) => ({ value, label: t.entries[value] }))}
        onChange={(value) =>
          setValues({ ...values, isInternal: value === 'internal', isOpen: value === 'open' })
        }
      />
      {joinMode !== 'internal' && (
        <div className="field-grid">
          <CheckboxField {...field('isPublic')} label={t.public} hint={t.publicHint} />
          <CheckboxField {...field('isHidden')} label={t.hidden} hint={t.hiddenHint} />
        </div>
      )}
      <div className="field-grid">
        <NamesPicker
          {...field('leaderIds')}
          label={t.leaders}
          hint={t.leadersHint}
          source={NAME_SOURCES.user}
        />
        <NamesPicker
          {...field('leaderGroupIds')}
          label={t.leaderGroups}
          hint={t.leaderGroupsHint}
          source={NAME_SOURCES.group}
        />
      </div>
      <NamesPicker {...field('stateIds')} label={t.states} hint={t.statesHint} source={NAME_SOURCES.state} />
      {isSuperuser && (
        <CheckboxField {...field('isRestricted')} label={t.restricted} hint={t.restrictedHint} />
      )}
    </FormDialog>
  )
}
