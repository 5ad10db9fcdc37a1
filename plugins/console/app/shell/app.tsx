import { useEffect, useEffectEvent, useMemo } from 'react'
import { Route, Switch } from 'wouter'
import { SubscriptionProvider } from '../api/subscriptions.tsx'
import { findSupportedLanguage, useLanguageSetting } from '../i18n/language.tsx'
import { useProblemText } from '../i18n/problems.ts'
import { Loaded } from '../ui/loaded.tsx'
import { useToast } from '../ui/toast.tsx'
import { useUrlState } from '../ui/url-state.ts'
import { Forbidden, NotFound } from './error-pages.tsx'
import { Frame, PublicFrame } from './frame.tsx'
import { canOpenPage } from './page.ts'
import { RedirectToLogin } from './redirect-to-login.tsx'
import { PAGES } from './registry.ts'
import { useSession, ViewerContext, createViewer, type SessionData } from './session.ts'

export function App() {
  const session = useSession()
  if (!session.data) {
    return (
      <main className="splash">
        <Loaded query={session}>{() => null}</Loaded>
      </main>
    )
  }
  return <Routes {...session.data} />
}

function Routes({ me, menuEntries }: SessionData) {
  const viewer = useMemo(() => me && createViewer(me), [me])
  const { setLanguage } = useLanguageSetting()
  const applyLanguage = useEffectEvent(setLanguage)
  const accountLanguage = findSupportedLanguage(me?.language ?? null)
  useEffect(() => accountLanguage && applyLanguage(accountLanguage), [accountLanguage])
  useRedirectError(me !== null)

  return (
    <ViewerContext value={viewer}>
      <Switch>
        {PAGES.filter(({ access }) => access === 'public' || (access === 'anyone' && !viewer)).map(
          ({ path, component: Content }) => (
            <Route key={path} path={path}>
              <PublicFrame>
                <Content />
              </PublicFrame>
            </Route>
          ),
        )}
        <Route>
          {viewer ? (
            <SubscriptionProvider key={viewer.id}>
              <Frame links={menuEntries}>
                <Switch>
                  {PAGES.map((page) => (
                    <Route key={page.path} path={page.path}>
                      {canOpenPage(page, viewer) ? <page.component /> : <Forbidden />}
                    </Route>
                  ))}
                  <Route component={NotFound} />
                </Switch>
              </Frame>
            </SubscriptionProvider>
          ) : (
            <RedirectToLogin />
          )}
        </Route>
      </Switch>
    </ViewerContext>
  )
}

/**
 * Shows the URL's `error` parameter as a toast. A redirect to another site, for example to add a character or
 * activate a service, returns with that parameter if it failed.
 */
function useRedirectError(isLoggedIn: boolean): void {
  const [code, setCode] = useUrlState('error')
  const problemText = useProblemText()
  const toast = useToast()
  const showError = useEffectEvent(() => {
    toast(problemText({ code, message: '' }), 'danger')
    setCode('')
  })
  useEffect(() => {
    if (code && isLoggedIn) showError()
  }, [code, isLoggedIn])
}
