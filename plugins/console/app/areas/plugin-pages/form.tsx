import { useState } from 'react'
import { NAME_SOURCES_WITH_EVE_IDS } from '../../api/name-sources.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Form } from '../../ui/form.tsx'
import { createDefaults } from '../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../ui/schema/schema-fields.tsx'
import { useSubmit } from './submit.tsx'
import type { FormBlock } from './types.ts'

export function PluginForm({ form }: { form: FormBlock }) {
  const submit = useSubmit(form)
  // Until the user edits something, the form follows the initial values of the newest answer.
  const [edited, setEdited] = useState<Record<string, unknown>>()
  const [resetCount, setResetCount] = useState(0)
  const values = edited ?? { ...createDefaults(form.schema), ...form.initialValues }

  function reset() {
    setEdited(undefined)
    setResetCount((count) => count + 1)
  }
  return (
    <div className="plugin-form">
      <Form submitLabel={form.submitLabel} onSubmit={() => submit(values)} onSuccess={reset}>
        <SchemaFields
          key={resetCount}
          name=""
          schema={form.schema}
          sources={NAME_SOURCES_WITH_EVE_IDS}
          value={values}
          onChange={setEdited}
        />
      </Form>
    </div>
  )
}

/** A form without fields. */
export function PluginButton({ form, size }: { form: FormBlock; size?: 'small' }) {
  const submit = useSubmit(form)
  return (
    <ActionButton size={size} action={() => submit({})}>
      {form.submitLabel}
    </ActionButton>
  )
}
