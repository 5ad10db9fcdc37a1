import { sortBy } from 'es-toolkit'
import { RotateCw } from 'lucide-react'
import type { ReactNode } from 'react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Notice } from '../../ui/notice.tsx'
import { PageHeader } from '../../ui/page-header.tsx'
import { humanize } from '../../ui/schema/json-schema.ts'
import { FailingHandlers } from './failing-handlers.tsx'
import { texts } from './texts.ts'

const Plugins = graphql(`
  query AdminPlugins {
    plugins {
      id
      title
      description
      version
      contributions {
        kind
        names
      }
      menuEntries {
        id
        title
        url
      }
    }
  }
`)
// This query is separate from the list of plugins, because a health check can take as long as its timeout.
const Health = graphql(`
  query PluginHealth {
    health {
      pluginId
      name
      isHealthy
      message
    }
  }
`)

type Checks = ResultOf<typeof Health>['health']

interface HealthCardProps {
  readonly title: string
  readonly description: string
  readonly checks: Checks
  readonly children?: ReactNode
}

function HealthCard({ title, description, checks, children }: HealthCardProps) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const isHealthy = checks.every((check) => check.isHealthy)
  return (
    <Card
      title={title}
      description={description}
      actions={
        checks.length > 0 && (
          <Badge tone={isHealthy ? 'success' : 'danger'}>{isHealthy ? t.healthy : t.unhealthy}</Badge>
        )
      }
    >
      {checks.map(({ name, message, isHealthy: isGood }) => (
        <Notice key={name} tone={isGood ? 'success' : 'danger'} title={pluginText(name)}>
          {pluginText(message)}
        </Notice>
      ))}
      {children}
    </Card>
  )
}

interface Props {
  readonly plugin: ResultOf<typeof Plugins>['plugins'][number]
  readonly checks: Checks
}

function PluginCard({ plugin, checks }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const kinds: Record<string, string | undefined> = t.kinds
  return (
    <HealthCard title={pluginText(plugin.title)} description={pluginText(plugin.description)} checks={checks}>
      {plugin.menuEntries.length > 0 && (
        <div className="small">
          <p className="note">{t.menu}</p>
          <ul className="row">
            {plugin.menuEntries.map(({ id, title, url }) => (
              <li key={id}>
                <a href={url}>{pluginText(title)}</a>
              </li>
            ))}
          </ul>
        </div>
      )}
      <details className="more small">
        <summary>{t.details}</summary>
        <dl className="stack tight address">
          <div>
            <dt className="note">{t.id}</dt>
            <dd>
              {plugin.id} {plugin.version}
            </dd>
          </div>
          {plugin.contributions.map(({ kind, names }) => (
            <div key={kind}>
              <dt className="note">{kinds[kind] ?? humanize(kind)}</dt>
              <dd>{names.join(', ')}</dd>
            </div>
          ))}
        </dl>
      </details>
    </HealthCard>
  )
}

export default function PluginList() {
  const t = useTexts(texts)
  const query = useQuery(Plugins, {})
  const health = useQuery(Health, {})
  const getChecks = ({ id }: { id: string }) =>
    health.data?.health.filter(({ pluginId }) => pluginId === id) ?? []
  const ownChecks = getChecks({ id: 'muster' })
  return (
    <>
      <PageHeader
        title={t.title}
        description={t.about}
        actions={
          <Button icon={RotateCw} isPending={health.isFetching} onPress={() => void health.refetch()}>
            {t.check}
          </Button>
        }
      />
      {health.error && <Loaded query={health}>{() => null}</Loaded>}
      <FailingHandlers />
      <Loaded query={query}>
        {({ plugins }) => (
          <div className="columns">
            {ownChecks.length > 0 && <HealthCard title="Muster" description={t.server} checks={ownChecks} />}
            {sortBy(plugins, [(plugin) => Number(getChecks(plugin).every(({ isHealthy }) => isHealthy))]).map(
              (plugin) => (
                <PluginCard key={plugin.id} plugin={plugin} checks={getChecks(plugin)} />
              ),
            )}
          </div>
        )}
      </Loaded>
    </>
  )
}
