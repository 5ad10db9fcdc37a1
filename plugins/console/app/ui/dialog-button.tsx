import { useState, type ReactNode } from 'react'
import { Button, type ButtonProps } from './button.tsx'

interface Props extends Omit<ButtonProps, 'onPress'> {
  readonly dialog: (close: () => void) => ReactNode
}

/**
 * A button that opens a dialog. The dialog is mounted each time it opens, so that its fields start with current
 * values.
 */
export function DialogButton({ dialog, ...button }: Props) {
  const [isOpen, setOpen] = useState(false)
  return (
    <>
      <Button {...button} onPress={() => setOpen(true)} />
      {isOpen && dialog(() => setOpen(false))}
    </>
  )
}
