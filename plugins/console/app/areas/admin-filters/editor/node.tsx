import { ChevronDown, ChevronRight, Plus, X } from 'lucide-react'
import { useEffect, useRef, useState } from 'react'
import { common } from '../../../i18n/common.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { Badge } from '../../../ui/badge.tsx'
import { Button } from '../../../ui/button.tsx'
import { useFieldError } from '../../../ui/form.tsx'
import { Notice } from '../../../ui/notice.tsx'
import { asRecord } from '../../../ui/schema/json-schema.ts'
import { findFilter, findKind, findTermsKey, getTermIds } from '../catalogue.ts'
import { KindBadge, LinkList, FilterSettings, FilterFaultNotice } from '../summary.tsx'
import { MAX_DEPTH_SHOWN } from '../tree.tsx'
import { AddFilterDialog } from './add-dialog.tsx'
import { isNew } from './draft.ts'
import { FilterFields } from './fields.tsx'
import { texts } from './texts.ts'
import type { Draft } from './use-draft.ts'

interface TreePosition {
  readonly draft: Draft
  /** The ids of the enclosing filters, outermost first. */
  readonly path: readonly string[]
  /** The group that is being edited. It is left out of the warning about the groups that share a filter. */
  readonly groupId?: string | undefined
}

interface ListProps extends TreePosition {
  /** The name of the form field whose errors the list shows. */
  readonly name: string
  readonly ids: readonly string[]
  readonly onChange: (ids: string[]) => void
}

/** Lists a group's filters or an expression's terms, with a button that adds a filter. */
export function FilterNodes({ name, ids, onChange, ...position }: ListProps) {
  const t = useTexts(texts)
  const { error, clear } = useFieldError(name)
  const [isAdding, setAdding] = useState(false)
  const [added, setAdded] = useState<string>()
  const footer = useRef<HTMLDivElement>(null)
  const parent = position.draft.filter(position.path.at(-1) ?? '0')
  function change(next: string[]) {
    clear()
    onChange(next)
  }

  return (
    <div className="filter-tree" data-field={name}>
      {ids.map((id) => (
        <FilterNode
          key={id}
          {...position}
          id={id}
          startsOpen={isNew(id)}
          takesFocus={id === added}
          onRemove={() => {
            change(ids.filter((other) => other !== id))
            footer.current?.querySelector('button')?.focus()
          }}
        />
      ))}
      <InlineError text={error && (ids.length === 0 ? t.needsTerm : error)} />
      <div ref={footer}>
        <Button size="small" icon={Plus} onPress={() => setAdding(true)}>
          {parent ? t.addTo(parent.name) : t.addFilter}
        </Button>
      </div>
      {isAdding && (
        <AddFilterDialog
          draft={position.draft}
          excluded={[...ids, ...position.path]}
          onClose={() => setAdding(false)}
          onPick={(id) => {
            change([...ids, id])
            setAdded(id)
            setAdding(false)
          }}
        />
      )}
    </div>
  )
}

/**
 * Shows an error that belongs to no input. Like an invalid field, it takes the focus, which also scrolls it into
 * view.
 */
function InlineError({ text }: { text: string | undefined }) {
  const element = useRef<HTMLParagraphElement>(null)
  useEffect(() => {
    if (text) element.current?.focus()
  }, [text])
  return (
    text && (
      <p ref={element} role="alert" tabIndex={-1} className="field-error small">
        {text}
      </p>
    )
  )
}

interface NodeProps extends TreePosition {
  readonly id: string
  readonly startsOpen: boolean
  readonly takesFocus?: boolean
  readonly onRemove?: () => void
}

export function FilterNode({ id, startsOpen, takesFocus, onRemove, ...position }: NodeProps) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { draft, path, groupId } = position
  const { catalogue } = draft
  const [isOpen, setOpen] = useState(startsOpen)
  const { error } = useFieldError(`filters.${id}`)
  const node = useRef<HTMLFieldSetElement>(null)
  useEffect(() => {
    if (takesFocus) node.current?.querySelector('button')?.focus()
  }, [takesFocus])

  const filter = draft.filter(id)
  const name = filter?.name ?? t.deletedFilter
  const isChanged = draft.drafts.some((each) => each.id === id)
  const otherGroups = findFilter(catalogue, id)?.smartGroups.filter((group) => group.id !== groupId) ?? []
  const termsKey = filter && findTermsKey(findKind(catalogue, filter))
  const showsTerms = (isOpen || path.length < MAX_DEPTH_SHOWN) && !path.includes(id)
  return (
    <fieldset ref={node} className="filter-node" aria-label={name} data-field={`filters.${id}`}>
      <div className="filter-head">
        <Button
          variant="quiet"
          size="small"
          icon={isOpen ? ChevronDown : ChevronRight}
          aria-label={t.settingsOf(name)}
          aria-expanded={isOpen}
          isDisabled={!filter}
          onPress={() => setOpen(!isOpen)}
        />
        <div>
          <div className="rows-title">
            {name}
            {filter && <KindBadge catalogue={catalogue} filter={filter} />}
            {(isNew(id) || isChanged) && <Badge tone="accent">{isChanged ? t.changed : t.isNew}</Badge>}
          </div>
          {filter && !isOpen && <FilterSettings catalogue={catalogue} filter={filter} />}
        </div>
        {onRemove && (
          <Button variant="quiet" size="small" icon={X} aria-label={t.removeNamed(name)} onPress={onRemove} />
        )}
      </div>
      {!isChanged && <FilterFaultNotice catalogue={catalogue} id={id} />}
      <InlineError text={error} />
      {(isOpen || isChanged) && otherGroups.length > 0 && (
        <Notice>
          {t.sharedWith} <LinkList to="/admin/smart-groups" items={otherGroups} />
        </Notice>
      )}
      {filter && isOpen && <FilterFields draft={draft} id={id} filter={filter} isTerm={path.length > 0} />}
      {filter && termsKey && showsTerms && (
        <FilterNodes
          {...position}
          path={[...path, id]}
          name={`filters.${id}.config.${termsKey}`}
          ids={getTermIds(catalogue, filter)}
          onChange={(terms) =>
            draft.setFilter(id, { config: { ...asRecord(filter.config), [termsKey]: terms } })
          }
        />
      )}
    </fieldset>
  )
}
