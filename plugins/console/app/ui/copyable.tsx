import { Copy } from 'lucide-react'
import { useRef } from 'react'
import { useTexts } from '../i18n/texts.ts'
import { Button } from './button.tsx'
import { texts } from './texts.ts'
import { useToast } from './toast.tsx'

/** Shows a password, token or link, with a button that copies it. */
export function Copyable({ label, value }: { label: string; value: string }) {
  const t = useTexts(texts)
  const toast = useToast()
  const code = useRef<HTMLElement>(null)

  async function copy() {
    try {
      await navigator.clipboard.writeText(value)
      toast(t.copied)
    } catch {
      // The clipboard API is not available over plain HTTP.
      if (code.current) getSelection()?.selectAllChildren(code.current)
      toast(t.copyByHand, 'info')
    }
  }

  return (
    <fieldset className="field-group">
      <legend>{label}</legend>
      <div className="copyable">
        <code ref={code}>{value}</code>
        <Button
          variant="quiet"
          size="small"
          icon={Copy}
          aria-label={t.copy(label)}
          onPress={() => void copy()}
        />
      </div>
    </fieldset>
  )
}
