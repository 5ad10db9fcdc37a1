import { z } from 'zod'
import { digits, optionalText } from './fields.ts'

interface Account {
  username: string
  external_id?: string | null
  display_name?: string | null
}

interface Service {
  /** Its id in Muster, and its app label in Alliance Auth. */
  readonly id: string
  readonly title: string
  /** Reads a row of `<id>.<id>user`, whose key is its user's. Null stands for an account that is switched off. */
  readonly account: z.ZodType<Account | null>
}

const named = z.object({ username: optionalText }).transform((account) => (account.username ? account : null))

export const SERVICES: readonly Service[] = [
  {
    id: 'discord',
    title: 'Discord',
    account: z
      .object({ uid: digits, username: optionalText })
      .transform(({ uid, username }) => ({ external_id: uid, username: username || uid })),
  },
  {
    id: 'mumble',
    title: 'Mumble',
    account: z.object({ username: optionalText, display_name: optionalText }),
  },
  {
    id: 'teamspeak3',
    title: 'TeamSpeak 3',
    account: z.object({ uid: optionalText }).transform(({ uid }) => (uid ? { username: uid } : null)),
  },
  {
    id: 'discourse',
    title: 'Discourse',
    account: z
      .object({ enabled: z.boolean() })
      .transform(({ enabled }) => (enabled ? { username: '' } : null)),
  },
  { id: 'openfire', title: 'Openfire', account: named },
  { id: 'phpbb3', title: 'phpBB', account: named },
  { id: 'smf', title: 'SMF', account: named },
  { id: 'xenforo', title: 'XenForo', account: named },
  { id: 'ips4', title: 'Invision Community', account: named },
]
