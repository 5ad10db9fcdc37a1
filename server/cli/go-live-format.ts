import { GO_LIVE_OUTPUT_KINDS, type GoLiveForecast } from '../trial/forecast.ts'
import type { GoLiveService } from '../trial/service-forecast.ts'
import { sanitizeForTerminal } from './output.ts'

const CHANGE_HEADINGS = [
  ['close', 'Accounts to close'],
  ['forget', 'Accounts to forget, because the service no longer has them'],
  ['groups', 'Groups to change'],
  ['nickname', 'Nicknames to change'],
] as const

const indent = (lines: readonly string[]) => lines.map((line) => `  ${line}`)

const formatList = (heading: string, items: readonly string[]) =>
  items.length > 0 ? [`${heading} (${items.length}):`, ...indent(items)] : []

function formatService({
  title,
  accountCount,
  passwordlessCount,
  problem,
  changes,
}: GoLiveService): string[] {
  const lines = [
    ...(problem ? [problem] : []),
    ...CHANGE_HEADINGS.flatMap(([kind, heading]) =>
      formatList(
        heading,
        changes
          .filter((change) => change.kind === kind)
          .map(({ username, isHeld, message }) => `${username}${isHeld ? ' (held)' : ''}: ${message}`),
      ),
    ),
    ...(passwordlessCount > 0
      ? [`Accounts that are left alone until the service has a password for them: ${passwordlessCount}`]
      : []),
  ]
  const heading = `${title}, with ${accountCount === 1 ? 'one account' : `${accountCount} accounts`}:`
  return [heading, ...indent(lines.length > 0 ? lines : ['Nothing changes.'])]
}

/** No list is cut short, because this is the last chance to see who is affected. */
export function formatGoLiveForecast(forecast: GoLiveForecast): string {
  const sections = [
    [
      'When the trial ends:',
      ...indent([
        `Users whom the rules have yet to move to another state or group: ${forecast.movedUserCount}`,
        `Users who get a grace period, counted from then: ${forecast.graceUserCount}`,
      ]),
    ],
    ...forecast.services.map(formatService),
    formatList(
      'Changes that the brake holds until somebody approves them',
      forecast.holds.map(
        ({ holdId, name }) => `${name}: ${holdId ? `hold ${holdId} is open` : 'a hold will open'}`,
      ),
    ),
    formatList(
      'Unavailable filters, which neither admit nor remove anybody',
      forecast.unavailableFilters.map(({ name, reason }) => `${name}: ${reason}`),
    ),
    ...forecast.outputs.map(({ kind, names }) => [
      GO_LIVE_OUTPUT_KINDS[kind].replace(/\.$/, ':'),
      ...indent(names),
    ]),
  ]
  const texts = sections
    .filter(({ length }) => length > 0)
    .map((lines) => lines.map(sanitizeForTerminal).join('\n'))
  return `${texts.join('\n\n')}\n`
}
