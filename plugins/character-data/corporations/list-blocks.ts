// What a corporation's page says about its member list.
import { eveApi, type Block } from '@muster-auth/sdk'
import type { ListStatus } from './member-lists.ts'
import { deleteMemberList, NEEDS_EVE, requestMemberList } from './mutations.ts'
import { listManagers } from './permissions.ts'
import type { Roster, ViewerContext } from './rosters.ts'

const NOTICES: Readonly<Record<Exclude<ListStatus, 'CURRENT'>, Block>> = {
  NOT_REQUESTED: {
    type: 'text',
    tone: 'info',
    text: 'To see who has not registered, ask for the member list. One member of the corporation must then grant an optional scope. They need no role.',
  },
  WAITING: { type: 'text', tone: 'info', text: 'The member list is about to be read.' },
  NO_VOLUNTEER: {
    type: 'text',
    tone: 'warning',
    text: 'No token can read the member list. Any member of the corporation can help, by granting the optional scope for it on the page “EVE tokens”.',
  },
  UNAVAILABLE: {
    type: 'text',
    tone: 'warning',
    text: 'The member list cannot be read from EVE just now. Muster keeps trying.',
  },
}

/** Says what is wrong with the list, if anything is, and what to do about it. */
export function renderListStatus(
  { use }: ViewerContext,
  { id, listStatus }: Roster,
  pageUrl: string,
): Block[] {
  if (!use(eveApi)) return [{ type: 'text', tone: 'info', text: NEEDS_EVE }]
  if (listStatus === 'CURRENT') return []
  const blocks = [NOTICES[listStatus]]
  if (listStatus === 'NOT_REQUESTED') {
    const fixedValues = { corporationId: id }
    blocks.push({
      type: 'form',
      mutation: requestMemberList,
      submitLabel: 'Ask for the member list',
      fixedValues,
    })
  }
  if (listStatus === 'NO_VOLUNTEER')
    blocks.push({ type: 'link', label: 'Grant access', to: new URL('../eve/tokens', pageUrl).href })
  return blocks
}

export function renderDeleteButton({ caller }: ViewerContext, { id, name, listStatus }: Roster): Block[] {
  if (listStatus === 'NOT_REQUESTED' || !caller.can(listManagers.permission)) return []
  return [
    {
      type: 'form',
      mutation: deleteMemberList,
      submitLabel: 'Delete the member list',
      fixedValues: { corporationId: id },
      confirmation: { key: 'Delete the member list of {name}, and stop reading it?', values: { name } },
    },
  ]
}
