import { Fragment, use } from 'react'
import { Link } from 'wouter'
import { common } from '../../i18n/common.ts'
import { useLanguage } from '../../i18n/language.tsx'
import { useTexts } from '../../i18n/texts.ts'
import { ViewerContext } from '../../shell/session.ts'
import { DateTime } from '../../ui/time.tsx'
import { UserLink } from '../people/person.tsx'
import { PluginButton } from './form.tsx'
import type { Cell, CellItem } from './types.ts'
import { toHref } from './urls.ts'

const isButton = (item: CellItem | undefined) => typeof item === 'object' && item?.type === 'form'

/** The items of a list are separated by commas, except beside a button. */
export function CellValue({ cell }: { cell: Cell }) {
  const items = [cell].flat()
  return (
    <span className={items.some(isButton) ? 'row' : 'plugin-text'}>
      {items.map((item, index) => (
        <Fragment key={index}>
          {index > 0 && !items.some(isButton) && ', '}
          <Item item={item} />
        </Fragment>
      ))}
    </span>
  )
}

function Item({ item }: { item: CellItem }) {
  const t = useTexts(common)
  const language = useLanguage()
  const viewer = use(ViewerContext)
  if (item === null) return '—'
  if (typeof item === 'string') return item
  if (typeof item === 'number') return item.toLocaleString(language, { maximumFractionDigits: 10 })
  if (typeof item === 'boolean') return item ? t.yes : t.no
  switch (item.type) {
    case 'date':
      return <DateTime at={item.value} />
    case 'user':
      return viewer ? <UserLink user={{ id: item.id, username: item.username ?? '' }} /> : `#${item.id}`
    case 'link': {
      const href = toHref(item.url)
      const Anchor = href.startsWith('/') ? Link : 'a'
      return <Anchor href={href}>{item.label}</Anchor>
    }
    case 'form':
      return <PluginButton form={item} size="small" />
  }
}
