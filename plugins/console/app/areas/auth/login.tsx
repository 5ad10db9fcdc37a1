import { LogIn } from 'lucide-react'
import { use } from 'react'
import { Link } from 'wouter'
import { useQuery } from '../../api/query.ts'
import { site } from '../../browser/site.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useLoginError, useNextUrl } from '../../shell/next-url.ts'
import { ViewerContext } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { LoginForms } from './login-forms.tsx'
import { DocumentRedirect, CustomPageRedirect, usePathWithNext } from './navigation.tsx'
import { LoginOptions, type AccountOptions, type Backend } from './options.ts'
import { texts } from './texts.ts'

export default function Login() {
  const t = useTexts(texts)
  const problemText = useProblemText()
  const viewer = use(ViewerContext)
  const next = useNextUrl()
  // A plugin's page can require a login through certain backends, even from a user who is already logged in.
  const [requiredBackends] = useUrlState('backends')
  const error = useLoginError()
  const options = useQuery(LoginOptions, {})

  if (viewer && !requiredBackends) return <DocumentRedirect to={next ?? document.baseURI} />
  if (site.pages.login) return <CustomPageRedirect url={site.pages.login} />
  return (
    <>
      <PageHeader title={t.logIn} description={requiredBackends && t.otherBackend} />
      {error && (
        <Notice tone="danger" role="alert">
          {problemText({ code: error, message: '' })}
        </Notice>
      )}
      <Loaded query={options}>
        {({ accountOptions, loginBackends }) => (
          <LoginMethods
            options={accountOptions}
            backends={loginBackends.filter(
              ({ id }) => !requiredBackends || requiredBackends.split(',').includes(id),
            )}
            isLimited={requiredBackends !== ''}
          />
        )}
      </Loaded>
    </>
  )
}

function LoginMethods({
  options,
  backends,
  isLimited,
}: {
  options: AccountOptions
  backends: Backend[]
  isLimited: boolean
}) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const next = useNextUrl()
  const withNext = usePathWithNext()
  const withForm = backends.filter(({ credentialsSchema }) => credentialsSchema !== null)
  const redirects = backends.flatMap(({ id, title, loginUrl }) => {
    if (!loginUrl) return []
    const url = new URL(loginUrl, document.baseURI)
    if (next) url.searchParams.set('next', next)
    return (
      <LinkButton key={id} icon={LogIn} href={url.href}>
        {t.logInWith(pluginText(title))}
      </LinkButton>
    )
  })

  if (backends.length === 0) return <Notice tone="warning">{t.noBackends}</Notice>
  return (
    <>
      {redirects.length > 0 && <div className="stack tight">{redirects}</div>}
      {redirects.length > 0 && withForm.length > 0 && <p className="divider">{t.or}</p>}
      <LoginForms backends={withForm} loginWith={options.loginWith} isLimited={isLimited} />
      <div className="stack tight small">
        {backends.some(({ id }) => id === 'password') && (
          <Link href={withNext('/forgot-password')}>{t.forgot}</Link>
        )}
        {options.isRegistrationOpen && options.needsActivation && (
          <Link href={withNext('/resend-activation')}>{t.noLink}</Link>
        )}
        {(options.isRegistrationOpen || site.pages.register) && (
          <p className="muted">
            {t.noAccount} <Link href={withNext('/register')}>{t.register}</Link>
          </p>
        )}
      </div>
    </>
  )
}
