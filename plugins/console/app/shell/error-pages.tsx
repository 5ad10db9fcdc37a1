import { Compass, Lock, TriangleAlert, type LucideIcon } from 'lucide-react'
import { Component, type ReactNode } from 'react'
import { useTexts } from '../i18n/texts.ts'
import { Button, LinkButton } from '../ui/button.tsx'
import { Empty } from '../ui/empty.tsx'
import { PageHeader } from '../ui/page-header.tsx'
import { texts } from './texts.ts'

export function ErrorPage(props: { title: string; hint: string; icon: LucideIcon; action?: ReactNode }) {
  const t = useTexts(texts)
  return (
    <>
      <PageHeader title={props.title} />
      <div className="card">
        <Empty
          icon={props.icon}
          title={props.hint}
          action={props.action ?? <LinkButton href="/">{t.home}</LinkButton>}
        />
      </div>
    </>
  )
}

/** The page for a path or an id that does not exist. */
export function NotFound() {
  const t = useTexts(texts)
  return <ErrorPage title={t.notFound} hint={t.notFoundHint} icon={Compass} />
}

export function Forbidden() {
  const t = useTexts(texts)
  return <ErrorPage title={t.forbidden} hint={t.forbiddenHint} icon={Lock} />
}

function Crashed() {
  const t = useTexts(texts)
  const reload = <Button onPress={() => location.reload()}>{t.reload}</Button>
  return <ErrorPage title={t.crashed} hint={t.crashedHint} icon={TriangleAlert} action={reload} />
}

/**
 * Keeps the menu on the screen when a page throws, or when the page's script is missing because the server was
 * upgraded.
 */
export class ErrorBoundary extends Component<{ children: ReactNode }, { hasCrashed: boolean }> {
  override state = { hasCrashed: false }

  static getDerivedStateFromError = () => ({ hasCrashed: true })

  override render() {
    return this.state.hasCrashed ? <Crashed /> : this.props.children
  }
}
