import type { Command } from 'commander'
import { OPERATOR } from '../platform/access/actor.ts'
import { SetupError } from '../platform/errors.ts'
import { forecastGoLive } from '../trial/forecast.ts'
import { goLive } from '../trial/go-live.ts'
import type { Environment } from './environment.ts'
import { formatGoLiveForecast } from './go-live-format.ts'
import { print } from './output.ts'
import { prompt } from './prompt.ts'
import { withAuditedApp } from './run-command.ts'

async function confirm(): Promise<void> {
  const answer = await prompt('End the trial now? This cannot be undone. [y/N]')
  if (answer === undefined)
    throw new SetupError('There is no terminal to ask on, so the trial goes on. To end it, add --yes.')
  if (!/^y(es)?$/i.test(answer.trim())) throw new SetupError('The trial goes on.')
}

export function addGoLiveCommand(program: Command, environment: Environment): void {
  program
    .command('go-live')
    .description('Show what the end of the trial leads to, and end it.')
    .option('--dry-run', 'print the forecast, and change nothing')
    .option('--yes', 'do not ask for confirmation')
    .action(({ dryRun = false, yes = false }: { dryRun?: boolean; yes?: boolean }) =>
      withAuditedApp(environment, { name: 'go-live', input: { dryRun } }, async (app) => {
        await print(formatGoLiveForecast(await forecastGoLive(app, OPERATOR)))
        if (dryRun) return print('\nThis was a dry run, and the trial goes on.\n')
        if (!yes) await confirm()
        await goLive(app, OPERATOR)
        await print('\nMuster is live. The server makes these changes now, or when it is started.\n')
      }),
    )
}
