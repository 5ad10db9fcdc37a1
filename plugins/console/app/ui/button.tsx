import { LoaderCircle, type LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'
import { Button as AriaButton, type ButtonProps as AriaButtonProps } from 'react-aria-components'
import { Link } from 'wouter'

interface Appearance {
  /** Use at most one `primary` button in a view. A `quiet` button has no outline. */
  readonly variant?: 'primary' | 'secondary' | 'quiet' | 'danger'
  readonly size?: 'small'
  /** A button with an icon and no children also needs an `aria-label`. */
  readonly icon?: LucideIcon
  readonly children?: ReactNode
}

export type ButtonProps = Appearance & Omit<AriaButtonProps, 'children' | 'className' | 'style'>

const getAppearanceProps = ({ variant = 'secondary', size, children }: Appearance) => ({
  className: 'button',
  'data-variant': variant,
  'data-size': size,
  'data-icon-only': children === undefined || undefined,
})

export function Button({ variant, size, icon: Icon, isPending, children, ...props }: ButtonProps) {
  // React Aria's own `isPending` announces the button by its id, which becomes a broken reference if the button is
  // then removed.
  const busy = isPending && { 'aria-disabled': true, 'data-busy': true, onPress: undefined }
  return (
    <AriaButton {...props} {...busy} {...getAppearanceProps({ variant, size, children })}>
      {isPending ? <LoaderCircle className="spinner" /> : Icon && <Icon />}
      {children}
    </AriaButton>
  )
}

/** A link that looks like a button. A path opens a page of the console, and an absolute URL loads a new document. */
export function LinkButton({
  href,
  icon: Icon,
  ...appearance
}: Appearance & { href: string; 'aria-label'?: string }) {
  const Anchor = href.startsWith('/') ? Link : 'a'
  return (
    <Anchor href={href} aria-label={appearance['aria-label']} {...getAppearanceProps(appearance)}>
      {Icon && <Icon />}
      {appearance.children}
    </Anchor>
  )
}
