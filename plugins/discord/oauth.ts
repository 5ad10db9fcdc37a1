// A user links their Discord account by OAuth, which also lets the bot add them to the guild.
import {
  Refusal,
  ServiceError,
  z,
  type LinkedAccount,
  type RedirectFlow,
  type ServiceContext,
} from '@muster-auth/sdk'
import type { Bot, BotFactory } from './bot.ts'
import { ERROR_CODES, hasErrorCode, isClientError, snowflake, type DiscordError } from './client.ts'
import { findMember } from './members.ts'
import type { Settings } from './settings.ts'

const tokenSchema = z.object({ access_token: z.string().regex(/^[!-~]+$/) })
const userSchema = z.object({ id: snowflake, username: z.string() })

const notAuthorizedError = () =>
  new Refusal({ code: 'discord_not_authorized', message: 'Discord did not confirm the link. Start again.' })

export function buildAuthorizationUrl(
  { apiUrl, clientId }: Settings,
  { callbackUrl, state }: RedirectFlow,
): URL {
  const query = new URLSearchParams({
    client_id: clientId,
    response_type: 'code',
    scope: 'identify guilds.join',
    redirect_uri: callbackUrl,
    state,
  })
  return new URL(`/oauth2/authorize?${query}`, apiUrl)
}

type OAuthClient = Pick<Bot, 'client' | 'settings'>

async function requestToken(
  { client, settings }: OAuthClient,
  grant: Record<string, string>,
): Promise<string> {
  const token = await client.requestJson(tokenSchema, {
    method: 'POST',
    path: '/oauth2/token',
    body: new URLSearchParams(grant),
    authorization: `Basic ${btoa(`${settings.clientId}:${settings.clientSecret}`)}`,
  })
  return token.access_token
}

/** Exchanges an authorization code for the user's access token. */
async function exchangeCode(bot: OAuthClient, code: string, { callbackUrl }: RedirectFlow): Promise<string> {
  try {
    return await requestToken(bot, { grant_type: 'authorization_code', code, redirect_uri: callbackUrl })
  } catch (error) {
    throw hasErrorCode(error, 'invalid_grant') ? notAuthorizedError() : error
  }
}

/**
 * Tests the client id and secret with the one grant that needs nothing else. An application that belongs to a team
 * may ask for the scope `identify` too. The token is thrown away.
 */
export const hasInvalidClientCredentials = (bot: OAuthClient): Promise<boolean> =>
  requestToken(bot, { grant_type: 'client_credentials', scope: 'identify' }).then(
    () => false,
    (error: unknown) => {
      if (isClientError(error)) return error.status === 401 || error.code === 'invalid_client'
      throw error
    },
  )

function toJoinError({ code, message }: DiscordError): Error {
  if (code === ERROR_CODES.banned)
    return new Refusal({ code: 'discord_banned', message: 'You are banned from this Discord server.' })
  if (code === ERROR_CODES.tooManyGuilds)
    return new Refusal({ code: 'discord_server_limit', message: 'You are in too many Discord servers.' })
  return code === ERROR_CODES.badAccessToken ? notAuthorizedError() : ServiceError.permanent(message)
}

/** `updateGroups` adds the roles later, so that a role which cannot be added does not keep the user out. */
async function addToGuild({ client, guildPath, context }: Bot, id: string, body: object): Promise<void> {
  try {
    await client.request({ method: 'PUT', path: `${guildPath}/members/${id}`, body })
  } catch (error) {
    if (!isClientError(error)) throw error
    context.log.warn('Discord refused a new member', { reason: error.message })
    throw toJoinError(error)
  }
}

/**
 * Identifies the user who came back from Discord. Their token is used to add them to the guild and is not
 * stored.
 */
export async function completeLink(
  createBot: BotFactory,
  parameters: URLSearchParams,
  flow: RedirectFlow,
  context: ServiceContext,
): Promise<LinkedAccount> {
  const code = parameters.get('code')
  if (!code) throw notAuthorizedError()
  const bot = createBot(context)
  const token = await exchangeCode(bot, code, flow)
  const authorization = `Bearer ${token}`
  const { id, username } = await bot.client.requestJson(userSchema, {
    method: 'GET',
    path: '/users/@me',
    authorization,
  })
  const account = { username, externalId: id }
  // The server undoes a failed `join` with a kick. So a user who is already in the guild gets no `join`.
  if (await findMember(bot, id)) return account
  return {
    ...account,
    // The nickname follows with the first sync, because only the server knows whether renaming is on.
    join: (_user, joinContext) => addToGuild(createBot(joinContext), id, { access_token: token }),
  }
}
