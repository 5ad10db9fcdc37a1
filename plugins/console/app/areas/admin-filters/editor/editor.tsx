import { useState, type ReactNode } from 'react'
import { useLocation } from 'wouter'
import { ApiError, mutate } from '../../../api/request.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { ActionButton } from '../../../ui/action-button.tsx'
import { Form } from '../../../ui/form.tsx'
import { Notice } from '../../../ui/notice.tsx'
import { previewOf, SaveRules, type Edit, type Preview, type Saved } from './operations.ts'
import { PreviewDialog } from './preview-dialog.tsx'
import { texts } from './texts.ts'
import type { Draft } from './use-draft.ts'

interface Props {
  readonly draft: Draft
  readonly smartGroup?: Edit['smartGroup']
  /** Returns the path of the page to open after saving. */
  readonly leadsTo: (saved: Saved) => string
  readonly children: ReactNode
}

/** The form for a draft. The user can save only from the preview, and exactly the previewed edit is saved. */
export function Editor({ draft, smartGroup, leadsTo, children }: Props) {
  const t = useTexts(texts)
  const [, navigate] = useLocation()
  const [shown, setShown] = useState<{ edit: Edit; preview: Preview }>()

  async function preview() {
    const edit = { smartGroup, filters: draft.drafts }
    if (!smartGroup && !draft.isDirty) throw new ApiError([{ code: 'unchanged', message: t.unchanged }])
    setShown({ edit, preview: await previewOf(edit) })
  }

  async function save(input: Edit) {
    const { saved } = await mutate(SaveRules, { input })
    draft.discard()
    if (saved) navigate(leadsTo(saved))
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
      <Form key={draft.generation} submit={t.preview} onSubmit={preview} actions={discard}>
        {children}
      </Form>
      {shown && (
        <PreviewDialog {...shown} onSave={() => save(shown.edit)} onClose={() => setShown(undefined)} />
      )}
    </div>
  )
}
