import { Fragment } from 'react'
import { Link } from 'wouter'
import { NAME_SOURCES_WITH_EVE_IDS } from '../../api/name-sources.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { Notice } from '../../ui/notice.tsx'
import { SchemaValues } from '../../ui/schema/schema-values.tsx'
import { RelativeTime } from '../../ui/time.tsx'
import { findFilter, findKind, findTermsKey, type Catalogue } from './catalogue.ts'
import { texts } from './texts.ts'

interface Props {
  readonly catalogue: Catalogue
  readonly filter: { readonly kind: string; readonly config: unknown }
}

export function KindBadge({ catalogue, filter }: Props) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const kind = findKind(catalogue, filter)
  return kind ? (
    <Badge>{pluginText(kind.name)}</Badge>
  ) : (
    <Badge tone="danger">{t.notInstalled(filter.kind)}</Badge>
  )
}

/** Shows a filter's settings on one line. Set `withTerms` to name its terms too, where they are not shown as a tree. */
export function FilterSettings({ catalogue, filter, withTerms }: Props & { withTerms?: boolean }) {
  const kind = findKind(catalogue, filter)
  return (
    <p className="filter-settings muted small">
      <SchemaValues
        schema={kind?.configSchema}
        value={filter.config}
        sources={NAME_SOURCES_WITH_EVE_IDS}
        except={withTerms ? undefined : findTermsKey(kind)}
      />
    </p>
  )
}

/** Explains why a stored filter is unavailable or failing. It renders nothing for a filter that works. */
export function FilterFaultNotice({ catalogue, id }: { catalogue: Catalogue; id: string }) {
  const t = useTexts(texts)
  const reason = findFilter(catalogue, id)?.unavailableReason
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

export const LinkList = ({ to, items }: { to: string; items: readonly { id: string; name: string }[] }) =>
  items.map(({ id, name }, index) => (
    <Fragment key={id}>
      {index > 0 && ', '}
      <Link href={`${to}/${id}`}>{name}</Link>
    </Fragment>
  ))
