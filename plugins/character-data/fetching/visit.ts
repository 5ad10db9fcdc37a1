// Fetches the due sections of one character, one after another, so that they share one access token.
import type { Character } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { askEsi, type Reply } from '../esi.ts'
import { SECTIONS, type FetchedSection } from '../sections.ts'
import type { StoredSection } from '../storage/load-sections.ts'
import type { SectionUpdate } from '../storage/save-sections.ts'
import { CODECS, type SectionData } from '../storage/section-data.ts'
import { DAY_MS } from '../time.ts'
import { confirmGains } from './confirm-gains.ts'
import type { FetchContext } from './context.ts'
import type { Fetch, Unconfirmed } from './queue.ts'
import { READERS } from './readers/index.ts'
import type { Visit } from './readers/reader.ts'
import { detectLoss } from './survey.ts'

/** A character, with what is stored about it under its owner and in its corporation. */
export interface Subject {
  readonly character: Character
  readonly userId: string
  readonly scopes: readonly string[]
  readonly rows: readonly (StoredSection & { readonly etag: string | null })[]
}

export interface Outcome {
  readonly fetch: Fetch
  readonly reply: Reply<unknown>
  /** The data to save, if there is any. */
  readonly update?: SectionUpdate | undefined
  /** The items and places that the section refers to now. */
  readonly typeIds?: readonly number[] | undefined
  readonly locationIds?: readonly number[] | undefined
  readonly unconfirmed?: Unconfirmed | undefined
  /** The section is to be fetched again soon, because this answer is not the last word. */
  readonly isProvisional?: boolean | undefined
  /** Whether the character has lost much. It is undefined if there was nothing to lose. */
  readonly isLoss?: boolean | undefined
}

type Known = { [Name in FetchedSection]?: SectionData[Name] }

const isSection = <Name extends FetchedSection>(row: StoredSection, name: Name): row is StoredSection<Name> =>
  row.section === name

function unpackNewest<Name extends FetchedSection>(rows: readonly StoredSection[], section: Name) {
  const row = rows.findLast((each) => isSection(each, section))
  return row && CODECS[section].unpack(row.data)
}

// oxlint-disable-next-line typescript/no-unnecessary-type-parameters -- it ties the reader, the codec and the data together
async function fetchSection<Name extends FetchedSection>(
  context: FetchContext,
  { character, userId, scopes, rows }: Subject,
  known: Known,
  fetch: Fetch & { readonly section: Name },
): Promise<Outcome> {
  const { now, settings } = context
  const section: Name = fetch.section
  const characterId = character.id
  const corporationId = character.corporation.id
  const fromEve = rows.filter(({ source }) => source === 'eve')
  // Another section may have stopped being fetched long ago.
  const usable = fromEve.filter(
    (row) => row.section === section || row.fetchedAt > now().getTime() - settings.maxAgeDays * DAY_MS,
  )
  const visit: Visit = {
    character,
    scopes,
    now,
    etag: fromEve.find((row) => row.section === section)?.etag ?? undefined,
    ask: (path, schema, { etag, scope = SECTIONS[section].access?.scope }) =>
      askEsi(
        context,
        {
          path: `/characters/${characterId}${path}`,
          etag,
          token: scope ? { characterId, scope } : undefined,
        },
        schema,
      ),
    getKnown: (name) => known[name] ?? unpackNewest(usable, name),
  }

  const before = visit.getKnown(section)
  const reply = await READERS[section](visit)
  const data = reply.status === 'ok' ? reply.data : reply.status === 'unchanged' ? before : undefined
  if (data === undefined) return { fetch, reply }
  known[section] = data
  const codec = CODECS[section]
  const packed = codec.pack(data)
  const outcome = {
    fetch,
    reply,
    ...codec.listIds?.(packed),
    isLoss: before && detectLoss(section, before, data),
    // EVE's history can lag behind a move.
    isProvisional:
      known.history !== undefined &&
      section === 'history' &&
      CODECS.history.pack(known.history)[0]?.corporationId !== corporationId,
  }
  if (reply.status !== 'ok') return outcome

  const key = { characterId, userId, corporationId, section, fetchedAt: now() }
  const update: SectionUpdate<Name> = { ...key, etag: reply.etag, data }
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- TypeScript cannot see that this is one of the union
  return { ...outcome, update: update as SectionUpdate }
}

export async function visitCharacter(
  context: FetchContext,
  subject: Subject,
  fetches: readonly Fetch[],
): Promise<Outcome[]> {
  const known: Known = {}
  const outcomes: Outcome[] = []
  // Assets come last, because they take in the ship and its place.
  for (const fetch of sortBy(fetches, [({ section }) => section === 'assets'])) {
    const outcome = await fetchSection(context, subject, known, fetch)
    const stored = {
      roles: unpackNewest(subject.rows, 'roles'),
      titles: unpackNewest(subject.rows, 'titles'),
    }
    outcomes.push({ ...outcome, ...confirmGains(context, fetch, outcome.update, stored) })
  }
  return outcomes
}
