import type { IncomingHttpHeaders } from 'node:http'
import { AT } from '../community.ts'

export interface Call {
  method: string
  path: string
  query: URLSearchParams
  headers: IncomingHttpHeaders
  body: string
}

export type Reply = { status: number; body?: unknown; headers?: Record<string, string> } | 'hang' | 'drop'

export const failure = (status: number, error: string, headers = {}) => ({ status, body: { error }, headers })

export const DOOMHEIM = { id: '1000001', name: 'Doomheim', ticker: '666' }

interface Pilot {
  name: string
  owner: string
  at: keyof typeof AT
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
  return { characters, organizations, put }
}

export type Universe = ReturnType<typeof createUniverse>
