import { useState } from 'react'
import { useLocation } from 'wouter'
import { graphql } from '../../api/graphql.ts'
import { ApiError, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { FormDialog } from '../../ui/dialog.tsx'
import { CheckboxField, NumberField, TextField } from '../../ui/fields.tsx'
import { pickChanged, useFields } from '../../ui/form.tsx'
import { NamesPicker } from '../../ui/name-picker.tsx'
import { useSave } from '../forecast/save.tsx'
import { ID_LISTS, useStateNameSources, type State } from './criteria.tsx'
import { texts } from './texts.ts'

const Create = graphql(
  `
    mutation AdminCreateState($input: CreateStateInput!) {
      createState(input: $input) {
        state {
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
    mutation AdminUpdateState($input: UpdateStateInput!) {
      updateState(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

const toFormValues = (state?: State) => ({
  name: state?.name ?? '',
  priority: state?.priority ?? null,
  isPublic: state?.isPublic ?? false,
  allianceIds: state?.allianceIds ?? [],
  corporationIds: state?.corporationIds ?? [],
  factionIds: state?.factionIds ?? [],
  characterIds: state?.characterIds ?? [],
})

/** Edits the given state, or creates a state if none is given. */
export function StateDialog({ state, onClose }: { state?: State; onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const save = useSave()
  const [, navigate] = useLocation()
  const sources = useStateNameSources()
  const [before] = useState(toFormValues(state))
  const { values, field } = useFields(before)

  async function submit() {
    const { priority } = values
    // GraphQL accepts only a 32-bit integer here, and its error message is meant for programmers.
    if (priority === null || priority !== (priority | 0))
      throw new ApiError([{ field: 'priority', code: 'not_whole', message: t.notWhole }])
    if (state) {
      await save(Update, { input: { id: state.id, ...pickChanged(before, values) } })
    } else {
      const created = await save(Create, { input: { ...values, priority } })
      if (created.state) navigate(`/admin/states/${created.state.id}`)
    }
  }

  return (
    <FormDialog
      title={state ? t.editState : t.newState}
      size="wide"
      submitLabel={state ? t.save : t.create}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={submit}
    >
      <div className="field-grid">
        <TextField {...field('name')} label={t.name} />
        <NumberField {...field('priority')} label={t.priority} hint={t.priorityHint} />
      </div>
      {!state?.isGuest && (
        <>
          <CheckboxField {...field('isPublic')} label={t.takesAll} />
          {!values.isPublic && (
            <>
              <p className="muted small">{t.listsHint}</p>
              <div className="grid">
                {ID_LISTS.map((list) => (
                  <NamesPicker key={list} {...field(list)} label={t.lists[list]} source={sources[list]} />
                ))}
              </div>
            </>
          )}
        </>
      )}
    </FormDialog>
  )
}
