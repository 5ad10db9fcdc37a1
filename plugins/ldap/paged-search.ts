// ldapts ends a paged search at an empty page, although a server may send one and still have more (RFC 2696). Its
// public methods hide the server's cookie, so this file sends the requests through two of its private methods.
import {
  MessageResponseStatus,
  PagedResultsControl,
  SearchRequest,
  SearchResponse,
  StatusCodeParser,
  type Client,
  type Entry,
  type Filter,
  type SearchOptions,
} from 'ldapts'

/** A server that sends nothing but cookies must not keep a connection busy for ever. */
const MAX_EMPTY_PAGES = 1000

export async function searchInPages(
  client: Client,
  baseDN: string,
  options: SearchOptions & { filter: Filter },
  size: number,
): Promise<Entry[]> {
  const entries: Entry[] = []
  let cookie: Buffer | undefined
  let emptyPages = 0
  do {
    const request = new SearchRequest({
      ...options,
      baseDN,
      messageId: client['_nextMessageId'](),
      controls: [new PagedResultsControl({ value: { size, cookie } })],
    })
    const page: unknown = await client['_send'](request)
    if (!(page instanceof SearchResponse)) throw new Error('The answer is not that of a search.')
    if (page.status !== MessageResponseStatus.Success) throw StatusCodeParser.parse(page)
    for (const entry of page.searchEntries)
      entries.push(entry.toObject(request.attributes, request.explicitBufferAttributes))
    if (page.searchEntries.length === 0 && ++emptyPages > MAX_EMPTY_PAGES)
      throw new Error(`It sent more than ${MAX_EMPTY_PAGES} empty pages.`)
    cookie = page.controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie
  } while (cookie?.length)
  return entries
}
