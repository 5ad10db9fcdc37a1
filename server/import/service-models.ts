import { z } from 'zod'
import { parseImportedHash } from '../services/accounts/imported-hashes.ts'
import { optionalDigitsField, optionalNameField, optionalTextField } from './fields.ts'

interface ExportedServiceAccount {
  username: string
  external_id?: string | null
  display_name?: string | null
  hash?: string | null
  /** The groups on the service, with commas between them. */
  groups?: string
}

interface ServiceModel {
  /** The service's id in Muster, which is also its app label in Alliance Auth. */
  readonly id: string
  readonly title: string
  /**
   * Parses a row of the model `<id>.<id>user`, whose primary key is the user's primary key. The result is
   * null if the account is disabled.
   */
  readonly account: z.ZodType<ExportedServiceAccount | null>
}

const accountWithUsername = z
  .object({ username: optionalNameField })
  .transform((account) => (account.username ? account : null))

/** These say which server groups a TeamSpeak user has. They do not come over, but a trial compares with them. */
export const TEAMSPEAK_MAPPING_MODELS = ['teamspeak3.tsgroup', 'teamspeak3.authts', 'teamspeak3.stategroup']

export const SERVICE_MODELS: readonly ServiceModel[] = [
  {
    id: 'discord',
    title: 'Discord',
    account: z
      .object({ uid: optionalDigitsField, username: optionalNameField })
      .transform(({ uid, username }) => ({ external_id: uid, username: username || (uid ?? '') })),
  },
  {
    id: 'mumble',
    title: 'Mumble',
    account: z
      .object({
        username: optionalNameField,
        display_name: optionalNameField,
        pwhash: optionalNameField,
        groups: optionalTextField.catch(''),
      })
      .transform(({ pwhash, ...account }) => ({
        ...account,
        hash: account.username && parseImportedHash(pwhash) ? pwhash : null,
      })),
  },
  {
    id: 'teamspeak3',
    title: 'TeamSpeak 3',
    account: z.object({ uid: optionalNameField }).transform(({ uid }) => (uid ? { username: uid } : null)),
  },
  {
    id: 'discourse',
    title: 'Discourse',
    account: z
      .object({ enabled: z.boolean() })
      .transform(({ enabled }) => (enabled ? { username: '' } : null)),
  },
  { id: 'openfire', title: 'Openfire', account: accountWithUsername },
  { id: 'phpbb3', title: 'phpBB', account: accountWithUsername },
  { id: 'smf', title: 'SMF', account: accountWithUsername },
  { id: 'xenforo', title: 'XenForo', account: accountWithUsername },
  { id: 'ips4', title: 'Invision Community', account: accountWithUsername },
]
