// A preview evaluates every user, so its result is kept for the pages that follow.
import { hash } from 'node:crypto'
import type { RecordedResult } from '../../groups/recorded-results.ts'
import type { App } from '../../platform/app.ts'
import { takeWindow } from '../../platform/page-window.ts'
import { MINUTE } from '../../platform/time.ts'
import type { RuleDraft } from './draft.ts'
import { previewDraft, toPreviewKey, type Preview, type PreviewWindow } from './preview.ts'

const KEEP_MS = 5 * MINUTE
const MAX_KEPT_PREVIEWS = 3
/** This many entries take about 40 MB. A page beyond them evaluates again, and keeps the next ones. */
const MAX_KEPT_ENTRIES = 50_000

interface KeptPreview extends Preview {
  /** Where the entries were collected from, and in which direction. They are kept in ascending order. */
  readonly start: PreviewWindow['after']
  readonly isBackward: boolean
  readonly timer: NodeJS.Timeout
}

const getStart = ({ after, before, isBackward }: PreviewWindow) => (isBackward ? before : after)

/** The previews that one server has made lately. */
export class PreviewPages {
  readonly #app: App
  readonly #kept = new Map<string, KeptPreview>()

  constructor(app: App) {
    this.#app = app
  }

  /** A first page is always evaluated anew. `request` must be equal for the same draft and the same `matches`. */
  async load(request: object, draft: RuleDraft, window: PreviewWindow): Promise<Preview> {
    const key = hash('sha256', JSON.stringify(request))
    const page = this.#findPage(key, window) ?? (await this.#evaluate(key, draft, window))
    const keys = new Map(draft.idsByKey.entries().map(([filterKey, id]) => [id, filterKey]))
    const withKey = (result: RecordedResult) => ({
      ...result,
      filterId: keys.get(result.filterId) ?? result.filterId,
    })
    return {
      ...page,
      entries: page.entries.map((entry) => ({ ...entry, results: entry.results.map(withKey) })),
    }
  }

  #findPage(key: string, window: PreviewWindow): Preview | undefined {
    const start = getStart(window)
    const kept = this.#kept.get(key)
    if (!start || !kept) return undefined
    const reachesEnd = kept.entries.length < MAX_KEPT_ENTRIES
    if (!kept.start && reachesEnd) return takePage(kept, window)
    if (kept.isBackward !== window.isBackward) return undefined
    if (kept.start && (kept.isBackward ? start[0] >= kept.start[0] : start[0] <= kept.start[0]))
      return undefined
    const page = takePage(kept, window)
    return reachesEnd || page.entries.length === window.take ? page : undefined
  }

  async #evaluate(key: string, draft: RuleDraft, window: PreviewWindow): Promise<Preview> {
    const { isBackward } = window
    const preview = await previewDraft(this.#app, draft, {
      ...window,
      ...(isBackward ? { after: undefined } : { before: undefined }),
      take: Math.max(window.take, MAX_KEPT_ENTRIES),
    })
    if (isBackward) preview.entries.reverse()
    this.#forget(key)
    const [oldest] = this.#kept.keys()
    if (oldest && this.#kept.size >= MAX_KEPT_PREVIEWS) this.#forget(oldest)
    this.#kept.set(key, {
      ...preview,
      start: getStart(window),
      isBackward,
      timer: setTimeout(() => this.#forget(key), KEEP_MS).unref(),
    })
    return takePage(preview, window)
  }

  #forget(key: string): void {
    clearTimeout(this.#kept.get(key)?.timer)
    this.#kept.delete(key)
  }
}

const takePage = ({ groups, entries, totalCount }: Preview, window: PreviewWindow): Preview => ({
  groups,
  totalCount,
  entries: takeWindow(entries, window, toPreviewKey),
})
