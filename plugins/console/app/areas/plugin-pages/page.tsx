import { CloudAlert, Lock } from 'lucide-react'
import { use } from 'react'
import { useParams } from 'wouter'
import { useSearch } from 'wouter/use-browser-location'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { hasCode, toProblems } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useProblemText } from '../../i18n/problems.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ErrorPage, Forbidden, NotFound } from '../../shell/error-pages.tsx'
import { RedirectToLogin } from '../../shell/redirect-to-login.tsx'
import { ViewerContext } from '../../shell/session.ts'
import { Button, LinkButton } from '../../ui/button.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { Blocks } from './blocks.tsx'
import { texts } from './texts.ts'
import { asBlocks } from './types.ts'

const PluginPageQuery = graphql(`
  query PluginPage($id: ID!, $queryString: String, $language: String!) {
    pluginPage(id: $id, queryString: $queryString, language: $language) {
      title
      blocks
    }
  }
`)

/** The conditions of a guard that users can meet by themselves, and where they can do so. */
const REMEDIES = [
  { code: 'main_character_required', path: '/characters', label: 'characters' },
  { code: 'verified_email_required', path: '/account/emails', label: 'emails' },
  { code: 'verified_phone_required', path: '/account/phones', label: 'phones' },
] as const

export default function PluginPage() {
  const { pluginId, pageId } = useParams()
  const viewer = use(ViewerContext)
  const variables = { id: `${pluginId}.${pageId}`, queryString: useSearch(), language: useLanguage() }
  const query = useQuery(PluginPageQuery, variables, { keepPrevious: true })
  const { data, error } = query

  if (!viewer && hasCode(error, 'unauthenticated')) return <RedirectToLogin />
  if (hasCode(error, 'forbidden')) return <Forbidden />
  if (data?.pluginPage === null || hasCode(error, 'not_found')) return <NotFound />
  if (error && !data) return <Failure error={error} onRetry={() => void query.refetch()} />
  return (
    <Loaded query={query}>
      {({ pluginPage: page }) =>
        page && (
          <>
            <PageHeader title={page.title} />
            {/* Without a login, the whole page is already in a card. */}
            <Blocks
              blocks={asBlocks(page.blocks)}
              title={page.title}
              headingLevel={2}
              hasCards={viewer !== null}
            />
          </>
        )
      }
    </Loaded>
  )
}

function Failure({ error, onRetry }: { error: Error; onRetry: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const problemText = useProblemText()
  const remedy = REMEDIES.find(({ code }) => hasCode(error, code))
  const next = new URLSearchParams({ next: location.pathname + location.search })
  return (
    <ErrorPage
      title={t.cannotOpen}
      hint={toProblems(error).map(problemText).join(' ')}
      icon={remedy ? Lock : CloudAlert}
      action={
        remedy ? (
          <LinkButton href={`${remedy.path}?${next}`}>{t[remedy.label]}</LinkButton>
        ) : (
          <Button onPress={onRetry}>{t.retry}</Button>
        )
      }
    />
  )
}
