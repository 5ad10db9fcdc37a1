import { Link } from 'wouter'
import { findFilter, getTermIds, type Catalogue } from './catalogue.ts'
import { KindBadge, FilterSettings, FilterFaultNotice } from './summary.tsx'

/**
 * Deeper terms are only named. Filters can be shared, so a full tree may have far more nodes than there are
 * filters.
 */
export const MAX_DEPTH_SHOWN = 4

interface Props {
  readonly catalogue: Catalogue
  readonly ids: readonly string[]
  readonly depth?: number
}

/** Shows stored filters with their settings and their nested terms. */
export function FilterTree({ catalogue, ids, depth = 1 }: Props) {
  if (ids.length === 0) return null
  return (
    <ul className="filter-tree">
      {ids
        .flatMap((id) => findFilter(catalogue, id) ?? [])
        .map((filter) => (
          <li key={filter.id} className="filter-node">
            <div>
              <div className="rows-title">
                <Link href={`/admin/filters/${filter.id}`}>{filter.name}</Link>
                <KindBadge catalogue={catalogue} filter={filter} />
              </div>
              <FilterSettings catalogue={catalogue} filter={filter} withTerms={depth === MAX_DEPTH_SHOWN} />
            </div>
            <FilterFaultNotice catalogue={catalogue} id={filter.id} />
            {depth < MAX_DEPTH_SHOWN && (
              <FilterTree catalogue={catalogue} ids={getTermIds(catalogue, filter)} depth={depth + 1} />
            )}
          </li>
        ))}
    </ul>
  )
}
