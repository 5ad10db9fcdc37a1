import type { IncomingHttpHeaders } from 'node:http'
import { AT } from '../community.ts'
import { createEntries } from './static-data.ts'

export interface Call {
  method: string
  path: string
  query: URLSearchParams
  headers: IncomingHttpHeaders
  body: string
}

/** `body` is sent as JSON, and `text` as it is. */
export type Reply =
  | { status: number; body?: unknown; text?: string; headers?: Record<string, string> }
  | 'hang'
  | 'drop'

/** Answers in place of a route when it returns a reply. It can also just delay the route. */
export type Fault = (call: Call) => Reply | false | void | Promise<Reply | false | void>

export const failure = (status: number, error: string, headers = {}) => ({ status, body: { error }, headers })

export const ok = (body: unknown) => ({ status: 200, body })

export const DOOMHEIM = { id: '1000001', name: 'Doomheim', ticker: '666' }

export interface Pilot {
  name: string
  owner: string
  at: keyof typeof AT
  /** Skill levels by the skill's id. */
  skills?: Record<number, number>
  /** How many of those levels an Alpha clone cannot use. */
  inactiveLevels?: Record<number, number>
  /** Entries as ESI lists them, without their position. */
  queue?: Record<string, unknown>[]
  roles?: string[]
  /** Names by the title's id. */
  titles?: Record<number, string>
  home?: number
  jumpClones?: number[]
  lastLogin?: string
  ship?: number
  /** As ESI gives it. */
  location?: Record<string, number>
  /** Items as ESI lists them. What an item leaves out is filled in. */
  assets?: Record<string, unknown>[]
  /** How the route of affiliations treats it once it is deleted. Which of these EVE does is not documented. */
  deleted?: 'listed' | 'omitted' | 'refused'
}

/** Creates the data that the fake EVE serves. Its organizations are those in `AT`. */
export function createUniverse() {
  const characters = new Map<string, Pilot>()
  const organizations = new Map([[DOOMHEIM.id, { ...DOOMHEIM, kind: 'corporation' }]])
  for (const place of Object.values(AT)) {
    for (const [kind, each] of Object.entries(place)) if (each) organizations.set(each.id, { ...each, kind })
  }

  /** Makes a character or changes it, and returns its id. */
  function put(id: string, fields: Partial<Pilot> = {}): string {
    characters.set(id, {
      name: `Pilot ${id}`,
      owner: `owner of ${id}`,
      at: 'home',
      ...characters.get(id),
      ...fields,
    })
    return id
  }
  return { characters, organizations, entries: createEntries(), put }
}

export type Universe = ReturnType<typeof createUniverse>
