import { z, type HealthCheck, type PluginContext } from '@muster-auth/sdk'
import { partition } from 'es-toolkit'
import type { Bot, BotFactory } from './bot.ts'
import { isClientError, snowflake, TWO_FACTOR_PROBLEM } from './client.ts'
import { listRecentFailures } from './direct-messages.ts'
import { isRoleBelowBot, type Guild } from './guild.ts'
import { fetchMemberPage } from './inspect.ts'
import { findPause } from './message-pace.ts'
import { hasInvalidClientCredentials } from './oauth.ts'
import { hasBotPermission, type Permission } from './permissions.ts'
import { formatRoleTooHigh, loadBindings } from './role-bindings.ts'

// Both limits are within the time that the server gives a health check.
const TIMEOUT_MS = 8000
const MAX_RATE_LIMIT_WAIT_MS = 3000

const toHealthCheck = (name: string, problems: string[], healthyMessage: string): HealthCheck => ({
  name,
  isHealthy: problems.length === 0,
  message: problems.join(' ') || healthyMessage,
})

/** On a bot's own user, `mfa_enabled` says whether the bot's owner has two-factor authentication. */
async function findTwoFactorProblems({ client }: Bot<PluginContext>, guild: Guild): Promise<string[]> {
  if (guild.mfa_level === 0) return []
  const schema = z.object({ mfa_enabled: z.boolean().optional() })
  const user = await client.requestJson(schema, { method: 'GET', path: '/users/@me' })
  return user.mfa_enabled ? [] : [TWO_FACTOR_PROBLEM]
}

async function findClientProblems(bot: Bot<PluginContext>): Promise<string[]> {
  if (await hasInvalidClientCredentials(bot))
    return ['Discord does not accept clientId with clientSecret, so nobody can link.']
  const application = await bot.client
    .requestJson(z.object({ id: snowflake }), { method: 'GET', path: '/applications/@me' })
    .catch((error: unknown) => {
      if (!isClientError(error)) throw error
    })
  return application && application.id !== bot.settings.clientId
    ? ['The botToken belongs to another application than clientId, so the bot cannot add members.']
    : []
}

/** A member who has turned off direct messages is mentioned, but is no fault that an admin could mend. */
async function checkNotices(context: PluginContext): Promise<HealthCheck> {
  const pause = await findPause(context)
  const [closed, failed] = partition(await listRecentFailures(context), ({ isInboxClosed }) => isInboxClosed)
  const problems = [
    pause && `Direct messages are paused until ${pause.endsAt.toISOString()}. ${pause.reason}`,
    failed[0] &&
      `Members whose notices were dropped or are failing, in the last day: ${failed.length}. ${failed[0].failure}`,
  ].filter((problem) => problem !== undefined)
  const healthyMessage =
    closed.length > 0
      ? `Members whose notices were dropped in the last day, because they accept no direct messages: ${closed.length}.`
      : 'Direct messages are not paused, and none has failed in the last day.'
  return toHealthCheck('notices', problems, healthyMessage)
}

async function checkDiscord(bot: Bot<PluginContext>): Promise<HealthCheck[]> {
  const { signal, sql } = bot.context
  const formatError = (error: unknown) =>
    error instanceof Error && !signal.aborted ? error.message : 'Discord did not answer in time.'

  let guild: Guild
  try {
    guild = await bot.refreshGuild()
  } catch (error) {
    return [{ name: 'connection', isHealthy: false, message: formatError(error) }]
  }

  const required: Permission[] = ['Create Invite', 'Kick Members', 'Manage Roles']
  if (bot.settings.syncNicknames) required.push('Manage Nicknames')
  const permissionProblems = required
    .filter((permission) => !hasBotPermission(guild, permission))
    .map((permission) => `The bot lacks ${permission}.`)
  const roleProblems = (await loadBindings(sql, guild))
    .filter(({ role }) => !isRoleBelowBot(guild, role))
    .map(({ role }) => formatRoleTooHigh(role))
  const toProblems = (error: unknown) => [formatError(error)]
  const twoFactorProblems = await findTwoFactorProblems(bot, guild).catch(toProblems)
  const memberProblems = await fetchMemberPage(bot, '0', 1).then(() => [], toProblems)
  const clientProblems = await findClientProblems(bot).catch(toProblems)
  return [
    toHealthCheck('connection', [], `The bot is in ${guild.name}.`),
    toHealthCheck('permissions', permissionProblems, 'The bot has all that it needs.'),
    toHealthCheck(
      'two-factor',
      twoFactorProblems,
      'No requirement of two-factor authentication stops the bot.',
    ),
    toHealthCheck('roles', roleProblems, "Muster's roles are below the bot's."),
    toHealthCheck('members', memberProblems, 'The bot can list members.'),
    toHealthCheck('client', clientProblems, 'Discord does not object to clientId and clientSecret.'),
  ]
}

export async function checkHealth(createBot: BotFactory, context: PluginContext): Promise<HealthCheck[]> {
  const bot = createBot({ ...context, signal: AbortSignal.timeout(TIMEOUT_MS) }, MAX_RATE_LIMIT_WAIT_MS)
  return [...(await checkDiscord(bot)), ...(bot.settings.sendNotices ? [await checkNotices(context)] : [])]
}
