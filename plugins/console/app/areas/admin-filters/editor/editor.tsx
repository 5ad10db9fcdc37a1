import { useState, type ReactNode } from 'react'
import { useLocation } from 'wouter'
import { ApiError, sendMutation } from '../../../api/request.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { useViewer } from '../../../shell/session.ts'
import { ActionButton } from '../../../ui/action-button.tsx'
import { Form } from '../../../ui/form.tsx'
import { Notice } from '../../../ui/notice.tsx'
import { loadForecast, type Forecast } from '../../forecast/load.ts'
import { loadPreview, SaveRules, type RuleEdit, type Preview, type SavedRules } from './operations.ts'
import { PreviewDialog } from './preview-dialog.tsx'
import { texts } from './texts.ts'
import type { Draft } from './use-draft.ts'

interface Props {
  readonly draft: Draft
  readonly smartGroup?: RuleEdit['smartGroup']
  /** Returns the path of the page to open after saving. */
  readonly getSavedPath: (saved: SavedRules) => string
  readonly children: ReactNode
}

/** The form for a draft. The user can save only from the preview, and exactly the previewed edit is saved. */
export function RuleEditor({ draft, smartGroup, getSavedPath, children }: Props) {
  const t = useTexts(texts)
  const viewer = useViewer()
  const [, navigate] = useLocation()
  const [previewed, setPreviewed] = useState<{
    edit: RuleEdit
    preview: Preview
    forecast: Forecast | undefined
  }>()

  async function preview() {
    const edit = { smartGroup, filters: draft.drafts }
    if (!smartGroup && !draft.isDirty) throw new ApiError([{ code: 'unchanged', message: t.unchanged }])
    setPreviewed({
      edit,
      preview: await loadPreview(edit),
      forecast: await loadForecast(viewer, { operation: SaveRules, input: edit }),
    })
  }

  async function save(input: RuleEdit) {
    const { saved } = await sendMutation(SaveRules, { input })
    draft.discard()
    if (saved) navigate(getSavedPath(saved))
  }

  const discard = draft.isDirty && (
    <>
      <ActionButton
        action={() => draft.discard()}
        confirm={{ title: t.discardTitle, message: t.discardHint, label: t.discard }}
      >
        {t.discard}
      </ActionButton>
      <span className="muted small">{t.unsaved}</span>
    </>
  )
  return (
    <div className="rule-editor stack">
      {draft.wasRestored && <Notice title={t.restored}>{t.restoredHint}</Notice>}
      <Form key={draft.generation} submitLabel={t.preview} onSubmit={preview} actions={discard}>
        {children}
      </Form>
      {previewed && (
        <PreviewDialog
          {...previewed}
          onSave={() => save(previewed.edit)}
          onClose={() => setPreviewed(undefined)}
        />
      )}
    </div>
  )
}
