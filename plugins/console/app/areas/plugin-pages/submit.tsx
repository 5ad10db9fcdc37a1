import { parse } from '@0no-co/graphql.web'
import { use } from 'react'
import { useLocation } from 'wouter'
import type { Operation } from '../../api/graphql.ts'
import { ApiError, sendMutation, type Payload } from '../../api/request.ts'
import { useTexts } from '../../i18n/texts.ts'
import { loadDocument } from '../../shell/next-url.ts'
import { Button } from '../../ui/button.tsx'
import { Copyable } from '../../ui/copyable.tsx'
import { Dialog } from '../../ui/dialog.tsx'
import { Notice } from '../../ui/notice.tsx'
import { parseRootSchema } from '../../ui/schema/json-schema.ts'
import { useToast } from '../../ui/toast.tsx'
import { AskContext } from '../forecast/ask.tsx'
import { useConfirm } from '../forecast/save.tsx'
import { findTypeProblems } from './check-input.ts'
import { texts } from './texts.ts'
import type { FormBlock } from './types.ts'
import { resolveRedirect } from './urls.ts'

type PluginMutation = Operation<Record<string, Payload & Record<string, unknown>>, { input: object }>

interface Result {
  readonly label: string
  readonly text: string
}

function formatResult(value: unknown): string {
  if (Array.isArray(value)) return value.map(formatResult).join('\n')
  if (value == null) return ''
  return typeof value === 'string' ? value : JSON.stringify(value)
}

function ResultsDialog(props: { title: string; results: readonly Result[]; onClose: () => void }) {
  const t = useTexts(texts)
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      <Notice>{t.copyNow}</Notice>
      <div className="stack lines">
        {props.results.map(({ label, text }, index) => (
          <Copyable key={index} label={label} value={text} />
        ))}
      </div>
      <div className="form-actions">
        <Button variant="primary" onPress={props.onClose}>
          {t.done}
        </Button>
      </div>
    </Dialog>
  )
}

/**
 * Returns the action of a form. Its dialogs belong to the whole app and not to the form, because the page may be drawn
 * again while one is open, and then have another form or none in this place.
 */
export function useSubmit(form: FormBlock): (values: object) => Promise<void> {
  const t = useTexts(texts)
  const ask = use(AskContext)
  const confirm = useConfirm()
  const toast = useToast()
  const [, navigate] = useLocation()
  const { submitLabel: title, confirmation } = form

  async function followRedirect(target: string) {
    const href = resolveRedirect(target)
    if (!href) toast(t.badRedirect, 'danger')
    else if (href.startsWith('/')) navigate(href)
    else await loadDocument(href)
  }

  return async (values) => {
    const { pathname } = location
    const problems = findTypeProblems(parseRootSchema(form.schema), values, t.wholeNumber)
    if (problems.length > 0) throw new ApiError(problems)
    if (confirmation !== null) await confirm({ title, message: confirmation, label: title })

    const mutation: PluginMutation = parse(form.document)
    const payload = await sendMutation(mutation, { input: { ...values, ...form.fixedValues } })
    const results = form.results
      .map(({ name, label }) => ({ label, text: formatResult(payload[name]) }))
      .filter(({ text }) => text !== '')
    const { redirectTo } = payload
    if (results.length > 0) {
      await ask((answer) => <ResultsDialog title={title} results={results} onClose={() => answer(true)} />)
    } else if (!redirectTo) toast(t.done)
    // A user who has gone to another page in the meantime stays there.
    if (redirectTo && location.pathname === pathname) await followRedirect(formatResult(redirectTo))
  }
}
