import { Fragment } from 'react'
import { Link } from 'wouter'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Notice } from '../../ui/notice.tsx'
import { SchemaValues } from '../../ui/schema/schema-values.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { filterOf, kindOf, SOURCES, termsKeyOf, type Catalogue } from './catalogue.ts'
import { texts } from './texts.ts'

interface Props {
  readonly catalogue: Catalogue
  readonly filter: { readonly kind: string; readonly config: unknown }
}

export function KindBadge({ catalogue, filter }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const kind = kindOf(catalogue, filter)
  return kind ? (
    <Badge>{pluginText(kind.name)}</Badge>
  ) : (
    <Badge tone="danger">{t.notInstalled(filter.kind)}</Badge>
  )
}

/** Shows a filter's settings on one line. Set `withTerms` to name its terms too, where they are not shown as a tree. */
export function Settings({ catalogue, filter, withTerms }: Props & { withTerms?: boolean }) {
  const kind = kindOf(catalogue, filter)
  return (
    <p className="filter-settings muted small">
      <SchemaValues
        schema={kind?.configSchema}
        value={filter.config}
        sources={SOURCES}
        except={withTerms ? undefined : termsKeyOf(kind)}
      />
    </p>
  )
}

/** Explains why a stored filter is unavailable or failing. It renders nothing for a filter that works. */
export function Trouble({ catalogue, id }: { catalogue: Catalogue; id: string }) {
  const t = useTexts(texts)
  const reason = filterOf(catalogue, id)?.unavailableReason
  const fault = catalogue.filterFaults.find(({ filter }) => filter.id === id)
  if (!reason && !fault) return null
  return (
    <Notice tone="danger" title={reason ? t.unavailable : t.faulty}>
      <p>
        {reason ?? fault?.message}{' '}
        {fault && (
          <>
            (<RelativeTime at={fault.since} />)
          </>
        )}
      </p>
      <p className="small">{t.noAnswer}</p>
    </Notice>
  )
}

export const Links = ({ to, items }: { to: string; items: readonly { id: string; name: string }[] }) =>
  items.map(({ id, name }, at) => (
    <Fragment key={id}>
      {at > 0 && ', '}
      <Link href={`${to}/${id}`}>{name}</Link>
    </Fragment>
  ))
