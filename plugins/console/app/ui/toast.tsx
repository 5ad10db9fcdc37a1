import { CircleAlert, CircleCheck, Info, X } from 'lucide-react'
import { createContext, use, useCallback, useEffect, useState, type ReactNode } from 'react'
import { createPortal } from 'react-dom'
import { common } from '../i18n/common.ts'
import { useTexts } from '../i18n/texts.ts'
import { texts } from './texts.ts'

const TOAST_DURATION_MS = 6000
const MAX_TOASTS = 3
const ICONS = { success: CircleCheck, info: Info, danger: CircleAlert }

interface Toast {
  readonly text: string
  readonly tone: keyof typeof ICONS
}

const ToastContext = createContext((_text: string, _tone?: Toast['tone']) => {})

/**
 * Returns a function that shows a short message. The default tone is `success`. A `danger` toast stays until it is
 * closed.
 */
export const useToast = () => use(ToastContext)

function ToastMessage({ toast, dismiss }: { toast: Toast; dismiss: (toast: Toast) => void }) {
  const t = useTexts(common)
  const Icon = ICONS[toast.tone]
  useEffect(() => {
    if (toast.tone === 'danger') return undefined
    const timer = setTimeout(() => dismiss(toast), TOAST_DURATION_MS)
    return () => clearTimeout(timer)
  }, [toast, dismiss])

  return (
    <div className="toast" data-tone={toast.tone}>
      <Icon />
      <p>{toast.text}</p>
      <button type="button" aria-label={t.close} onClick={() => dismiss(toast)}>
        <X />
      </button>
    </div>
  )
}

export function ToastProvider({ children }: { children: ReactNode }) {
  const t = useTexts(texts)
  const [toasts, setToasts] = useState<readonly Toast[]>([])
  const dismiss = useCallback((toast: Toast) => setToasts((all) => all.filter((each) => each !== toast)), [])
  const show = useCallback((text: string, tone: Toast['tone'] = 'success') => {
    // A new toast replaces a toast with the same text, and a success toast replaces the previous success toast.
    const isKept = (each: Toast) => each.text !== text && !(each.tone === 'success' && tone === 'success')
    setToasts((all) => [...all.filter(isKept), { text, tone }].slice(-MAX_TOASTS))
  }, [])

  return (
    <ToastContext value={show}>
      {children}
      {createPortal(
        // The data attribute keeps the toasts accessible while a dialog hides the rest of the page.
        <section className="toasts" aria-label={t.messages} aria-live="polite" data-react-aria-top-layer>
          {toasts.map((toast) => (
            <ToastMessage key={toast.text} toast={toast} dismiss={dismiss} />
          ))}
        </section>,
        document.body,
      )}
    </ToastContext>
  )
}
