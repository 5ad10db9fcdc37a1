import { z } from '@muster-auth/sdk'
import type { ListMember } from './member-lists.ts'
import type { Roster, RosterAccount } from './rosters.ts'

export const searchSchema = z.string().trim().max(100).optional().describe('A part of a name, in any case.')

export const matchesSearch = (text: string | null | undefined, search = ''): boolean =>
  (text ?? '').toLowerCase().includes(search.toLowerCase())

export const searchRosters = (rosters: readonly Roster[], search?: string): Roster[] =>
  rosters.filter(({ name, ticker, alliance }) =>
    [name, ticker, alliance?.name].some((text) => matchesSearch(text, search)),
  )

/** It looks only at the characters that the viewer is shown, so a search cannot reveal another alt. */
export const searchAccounts = ({ accounts }: Roster, search?: string): RosterAccount[] =>
  accounts.filter(({ main, alts }) => [main, ...alts].some((each) => matchesSearch(each?.name, search)))

export const searchUnregistered = ({ unregistered }: Roster, search?: string): ListMember[] =>
  unregistered.filter(({ id, name }) => matchesSearch(name ?? id, search))
