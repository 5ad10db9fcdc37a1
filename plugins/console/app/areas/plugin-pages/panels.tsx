import { lazy, Suspense } from 'react'
import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { Card } from '../../ui/card.tsx'
import { Loaded, Loading } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { texts } from '../../ui/texts.ts'
import { asBlocks } from './types.ts'

const Blocks = lazy(async () => ({ default: (await import('./blocks.tsx')).Blocks }))

const Panels = graphql(`
  query PluginPanels($userId: ID!, $language: String!) {
    user(id: $userId) {
      pluginPanels(language: $language) {
        panelId
        title
        blocks
        error
      }
    }
  }
`)

/** Shows the plugins' panels on a user. They have a query of their own, so a slow plugin does not delay the page. */
export function UserPanels({ userId }: { userId: string }) {
  const t = useTexts(texts)
  const query = useQuery(Panels, { userId, language: useLanguage() })
  // Most servers have no panels, so a placeholder would only make the page jump.
  if (query.isPending) return null
  return (
    <Loaded query={query}>
      {({ user }) =>
        user?.pluginPanels.map(({ panelId, title, blocks, error }) => (
          <Card key={`${userId} ${panelId}`} title={title}>
            {error === null ? (
              <Suspense fallback={<Loading />}>
                <Blocks blocks={asBlocks(blocks)} title={title} headingLevel={3} />
              </Suspense>
            ) : (
              <Notice tone="warning" title={t.failedToLoad}>
                {error}
              </Notice>
            )}
          </Card>
        ))
      }
    </Loaded>
  )
}
