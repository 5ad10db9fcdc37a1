import { ChevronLeft, ChevronRight } from 'lucide-react'
import { useRef } from 'react'
import { useLocation } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { useLanguage } from '../i18n/language.tsx'
import { useTexts } from '../i18n/texts.ts'
import { Button } from './button.tsx'
import { texts } from './texts.ts'
import { buildSearch, useUrlState } from './url-state.ts'

interface Paging {
  readonly first: number
  readonly after: string | null
}

/**
 * Returns the variables `$first` and `$after` for the page that the URL names. A second list in the same view needs
 * its own `parameter`.
 */
export function usePaging(first = 25, parameter = 'after'): Paging {
  const [after] = useUrlState(parameter)
  return { first, after: after || null }
}

interface Props {
  readonly paging: Paging
  readonly parameter?: string
  readonly connection: {
    readonly totalCount: number
    readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null }
  }
}

/**
 * The buttons are below the list, so after paging we move the scroll position and the keyboard focus to the top of
 * the list.
 */
export function focusListStart(list: HTMLElement) {
  list.tabIndex = -1
  list.focus({ preventScroll: true })
  if (list.getBoundingClientRect().top < 0) list.scrollIntoView()
}

export function Pagination({ paging: { first, after }, parameter = 'after', connection }: Props) {
  const t = useTexts(texts)
  const language = useLanguage()
  const [path, navigate] = useLocation()
  const nav = useRef<HTMLElement>(null)
  // Cursors only lead forward, so the cursors of earlier pages are kept in the history entry. They are missing when
  // the user arrives through a link.
  const cursorStacks = useHistoryState<Record<string, string[] | undefined> | null>()
  const previousCursors = after ? cursorStacks?.[parameter] : []
  const { totalCount, pageInfo } = connection
  if (!after && !pageInfo.hasNextPage) return null

  function goToPage(cursor: string, cursorStack: string[] | undefined) {
    const list = nav.current?.closest<HTMLElement>('section, main')
    if (list) focusListStart(list)
    navigate(path + buildSearch({ [parameter]: cursor }), {
      state: { ...cursorStacks, [parameter]: cursorStack },
    })
  }
  const formatCount = (number: number) => Math.min(number, totalCount).toLocaleString(language)
  return (
    <nav ref={nav} className="pagination" aria-label={t.pages}>
      <span className="muted small">
        {previousCursors
          ? t.range(
              formatCount(previousCursors.length * first + 1),
              formatCount((previousCursors.length + 1) * first),
              formatCount(totalCount),
            )
          : t.total(formatCount(totalCount))}
      </span>
      <Button
        size="small"
        icon={ChevronLeft}
        isDisabled={!after}
        onPress={() => goToPage(previousCursors?.at(-1) ?? '', previousCursors?.slice(0, -1))}
      >
        {previousCursors ? t.previous : t.first}
      </Button>
      <Button
        size="small"
        isDisabled={!pageInfo.hasNextPage}
        onPress={() =>
          goToPage(pageInfo.endCursor ?? '', previousCursors && [...previousCursors, after ?? ''])
        }
      >
        {t.next}
        <ChevronRight />
      </Button>
    </nav>
  )
}
