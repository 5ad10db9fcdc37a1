import { graphql, type ResultOf } from '../../api/graphql.ts'
import { request } from '../../api/request.ts'

export const EntryFields = graphql(`
  fragment HeldPerson on HoldEntry {
    user {
      id
      username
    }
    reason: translatableReason {
      text
    }
    status
    isDue
    decidedBy
  }
`)

export type Entry = ResultOf<typeof EntryFields>

const EntryPage = graphql(
  `
    query HoldEntries($id: ID!, $status: HoldEntryStatus, $after: String) {
      hold(id: $id) {
        entries(status: $status, after: $after) {
          nodes {
            ...HeldPerson
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [EntryFields],
)

/** Whether a decision can still be made for a person. A rejected move can be approved for as long as it is due. */
export const isDecidable = ({ status, isDue }: Entry): boolean =>
  isDue && (status === 'WAITING' || status === 'REJECTED')

/** Loads all pages. Nobody joins a hold once it has been listed, so these are people whom the page has offered. */
export async function loadEntries(id: string, status: Entry['status']): Promise<Entry[]> {
  const entries: Entry[] = []
  let after: string | null = null
  do {
    const { hold }: ResultOf<typeof EntryPage> = await request(EntryPage, { id, status, after })
    entries.push(...(hold?.entries.nodes ?? []))
    after = hold?.entries.pageInfo.hasNextPage ? hold.entries.pageInfo.endCursor : null
  } while (after)
  return entries
}
