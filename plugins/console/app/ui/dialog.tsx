import { X } from 'lucide-react'
import { useEffect, useState, type ReactNode } from 'react'
import { Dialog as AriaDialog, Heading, Modal, ModalOverlay } from 'react-aria-components'
import { common } from '../i18n/common.ts'
import { useTexts } from '../i18n/texts.ts'
import { Button } from './button.tsx'
import { Form, type FormProps } from './form.tsx'

interface DialogProps {
  readonly title: string
  readonly onClose: () => void
  readonly role?: 'dialog' | 'alertdialog'
  readonly size?: 'wide'
  readonly children: ReactNode
}

/**
 * A closing dialog returns the focus to the element that opened it. If that element is gone, for example with a
 * deleted row, this hook focuses the page instead.
 */
function useFocusFallback() {
  const [opener] = useState(() => document.activeElement)
  useEffect(
    () => () => {
      requestAnimationFrame(() => {
        if (opener?.isConnected || document.activeElement !== document.body) return
        document.getElementById('main')?.focus({ preventScroll: true })
      })
    },
    [opener],
  )
}

/**
 * A dialog is open while it is rendered: `{isOpen && <Dialog …/>}`. A click outside does not close it, so no input
 * is lost.
 */
export function Dialog({ title, onClose, role, size, children }: DialogProps) {
  const t = useTexts(common)
  useFocusFallback()
  return (
    <ModalOverlay isOpen onOpenChange={onClose} className="backdrop">
      <Modal className="dialog" data-size={size}>
        <AriaDialog role={role}>
          <div className="dialog-header">
            <Heading slot="title">{title}</Heading>
            <Button variant="quiet" size="small" icon={X} aria-label={t.close} onPress={onClose} />
          </div>
          {children}
        </AriaDialog>
      </Modal>
    </ModalOverlay>
  )
}

/** A dialog with a form. It closes after a successful submission. */
export function FormDialog({
  title,
  onClose,
  role,
  size,
  ...form
}: DialogProps & Omit<FormProps, 'actions' | 'onSuccess'>) {
  const t = useTexts(common)
  return (
    <Dialog title={title} onClose={onClose} role={role} size={size}>
      <Form {...form} onSuccess={onClose} actions={<Button onPress={onClose}>{t.cancel}</Button>} />
    </Dialog>
  )
}
