import { useMutation } from '@tanstack/react-query'
import { useEffect, useEffectEvent, useState } from 'react'
import { requestPluginQuery } from '../../api/plugin-query.ts'
import { ApiError, toProblems } from '../../api/request.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Button } from '../button.tsx'
import { useField, type FieldProps } from '../fields.tsx'
import { texts } from '../texts.ts'
import type { Schema } from './json-schema.ts'
import { toSelection, toStoredValue } from './query-results.ts'

interface Props extends Pick<FieldProps<unknown>, 'name' | 'label'> {
  /** The schema of an object with `x-parse`. */
  readonly schema: Schema
  readonly onRead: (value: unknown) => void
}

/** A text area whose text a plugin turns into an object. A text that is refused stays, so that it can be corrected. */
export function PasteBox({ schema, onRead, ...field }: Props) {
  const t = useTexts(texts)
  const problemText = useProblemText()
  const [text, setText] = useState('')
  const { data, error, isPending, mutate, reset } = useMutation({
    networkMode: 'always',
    async mutationFn(pasted: string) {
      const query = { name: schema['x-parse'] ?? '', argument: 'text', selection: toSelection(schema) }
      const result = await requestPluginQuery(query, pasted)
      if (result === null) throw new ApiError([{ code: 'unreadable', message: t.unreadable }])
      return toStoredValue(schema, result)
    },
  })
  const { control, label, notes, change } = useField({ ...field, value: text, onChange: setText })

  // This is an effect so that it calls the newest `onRead`, which knows what was edited during the request.
  const finish = useEffectEvent((value: unknown) => {
    change('')
    onRead(value)
  })
  useEffect(() => {
    if (data !== undefined) finish(data)
  }, [data])

  const hasText = text.trim() !== ''
  const refusalId = `${control.id}-refusal`
  return (
    <div className="field" data-field={field.name} data-unfinished={hasText ? t.notReadYet : undefined}>
      {label}
      <textarea
        {...control}
        {...(error && { 'aria-invalid': true, 'aria-describedby': refusalId })}
        className="input"
        rows={hasText ? 6 : 2}
        spellCheck={false}
        readOnly={isPending}
        value={text}
        onChange={({ target, nativeEvent }) => {
          change(target.value)
          const isPaste = nativeEvent instanceof InputEvent && nativeEvent.inputType === 'insertFromPaste'
          if (isPaste && !hasText) mutate(target.value)
          else if (target.value.trim() === '') reset()
        }}
      />
      {error && (
        <div id={refusalId} role="alert" className="field-notes">
          <p className="field-error">{toProblems(error).map(problemText).join('\n')}</p>
        </div>
      )}
      {notes}
      {hasText && (
        <div>
          <Button
            size="small"
            isPending={isPending}
            onPress={() => {
              // The button goes away with the text.
              document.getElementById(control.id)?.focus()
              mutate(text)
            }}
          >
            {t.readText}
          </Button>
        </div>
      )}
    </div>
  )
}
