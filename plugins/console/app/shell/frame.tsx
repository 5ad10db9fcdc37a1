import { Menu as MenuIcon, WifiOff, X } from 'lucide-react'
import { Suspense, useEffect, useRef, useState, type ReactNode } from 'react'
import { Link, useLocation } from 'wouter'
import { useIsConnectionInterrupted } from '../api/subscriptions.tsx'
import { site } from '../browser/site.ts'
import { useTexts } from '../i18n/texts.ts'
import { Button } from '../ui/button.tsx'
import { Loading } from '../ui/loaded.tsx'
import { Notice } from '../ui/notice.tsx'
import { ErrorBoundary } from './error-pages.tsx'
import { Menu } from './menu.tsx'
import { Preferences } from './preferences.tsx'
import type { SessionData } from './session.ts'
import { texts } from './texts.ts'
import { TrialBanner } from './trial-banner.tsx'
import { ViewerBox } from './viewer-box.tsx'

const Brand = () => (
  <Link href="/" className="brand">
    <img src="console/logo" alt="" />
    <span>{site.name}</span>
  </Link>
)

/** On navigation, this scrolls to the top and moves the keyboard focus there, as a browser does for a new document. */
function Main({ className, children }: { className: string; children: ReactNode }) {
  const [path] = useLocation()
  const main = useRef<HTMLElement>(null)
  const shownPath = useRef(path)
  useEffect(() => {
    if (shownPath.current === path) return
    shownPath.current = path
    main.current?.focus({ preventScroll: true })
    scrollTo(0, 0)
  }, [path])

  return (
    <main id="main" ref={main} tabIndex={-1} aria-labelledby="page-title" className={className}>
      <TrialBanner />
      <ErrorBoundary key={path}>
        <Suspense fallback={<Loading />}>{children}</Suspense>
      </ErrorBoundary>
    </main>
  )
}

/** The layout for logged-in users. The menu is beside the page, or above it on a phone. */
export function Frame({ links, children }: { links: SessionData['menuEntries']; children: ReactNode }) {
  const t = useTexts(texts)
  const [path] = useLocation()
  const [menuOpenAtPath, setMenuOpenAtPath] = useState<string>()
  const isOpen = menuOpenAtPath === path
  const isInterrupted = useIsConnectionInterrupted()

  return (
    <div className="frame">
      <a
        href={`${location.pathname}#main`}
        className="skip-link"
        onClick={(event) => {
          event.preventDefault()
          document.getElementById('main')?.focus()
        }}
      >
        {t.skip}
      </a>
      <header className="sidebar" data-open={isOpen || undefined}>
        <div className="sidebar-top">
          <Brand />
          <Button
            variant="quiet"
            icon={isOpen ? X : MenuIcon}
            aria-label={t.menu}
            aria-expanded={isOpen}
            onPress={() => setMenuOpenAtPath(isOpen ? undefined : path)}
          />
        </div>
        <Menu links={links} onNavigate={() => setMenuOpenAtPath(undefined)} />
        <div className="sidebar-bottom">
          <Preferences />
          <ViewerBox onNavigate={() => setMenuOpenAtPath(undefined)} />
        </div>
      </header>
      <Main className="page">
        {isInterrupted && (
          <Notice tone="warning" icon={WifiOff} role="status">
            {t.interrupted}
          </Notice>
        )}
        {children}
      </Main>
    </div>
  )
}

/** The layout for public pages, such as the login page. It has one card in the centre. */
export const PublicFrame = ({ children }: { children: ReactNode }) => (
  <div className="public-frame">
    <header>
      <Brand />
    </header>
    <Main className="card public-page">{children}</Main>
    <footer>
      <Preferences />
    </footer>
  </div>
)
