import type { HealthCheck, PluginContext } from '@muster-auth/sdk'
import type { BotFactory } from './bot.ts'
import { isRoleBelowBot, type Guild } from './guild.ts'
import { fetchMemberPage } from './inspect.ts'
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

export async function checkHealth(createBot: BotFactory, context: PluginContext): Promise<HealthCheck[]> {
  const signal = AbortSignal.timeout(TIMEOUT_MS)
  const bot = createBot({ ...context, signal }, MAX_RATE_LIMIT_WAIT_MS)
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
  const roleProblems = (await loadBindings(context.sql, guild))
    .filter(({ role }) => !isRoleBelowBot(guild, role))
    .map(({ role }) => formatRoleTooHigh(role))
  const memberProblems = await fetchMemberPage(bot, '0', 1).then(
    () => [],
    (error: unknown) => [formatError(error)],
  )
  const clientProblems = await hasInvalidClientCredentials(bot).then(
    (isInvalid) =>
      isInvalid ? ['Discord does not accept clientId with clientSecret, so nobody can link.'] : [],
    (error: unknown) => [formatError(error)],
  )
  return [
    toHealthCheck('connection', [], `The bot is in ${guild.name}.`),
    toHealthCheck('permissions', permissionProblems, 'The bot has all that it needs.'),
    toHealthCheck('roles', roleProblems, "Muster's roles are below the bot's."),
    toHealthCheck('members', memberProblems, 'The bot can list members.'),
    toHealthCheck('client', clientProblems, 'Discord does not object to clientId and clientSecret.'),
  ]
}
