import { createReadStream } from 'node:fs'
import { Option, type Command } from 'commander'
import type { ByteStream } from '../import/decode.ts'
import { errorMessage, Refusal, SetupError } from '../platform/errors.ts'
import { isTrial, TRIAL_NOTICE } from '../platform/trial.ts'
import type { Environment } from './environment.ts'
import { IMPORT_REPORT_FORMATS } from './import-formats.ts'
import { sanitizeForTerminal, printToStderr, print } from './output.ts'
import { withAuditedApp } from './run-command.ts'

async function* readInput(file: string): ByteStream {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file)
  } catch (error) {
    throw new SetupError(`Cannot read ${file}: ${errorMessage(error)}`)
  }
}

export function addImportCommand(program: Command, environment: Environment): void {
  program
    .command('import')
    .description('Bring a community over from another system.')
    .command('allianceauth')
    .description('Import the output of "manage.py dumpdata": all of it, or nothing.')
    .argument('<file>', 'JSON or JSON Lines, gzipped or not, or - for standard input')
    .option('--dry-run', 'print the report, and save nothing')
    .option('--complete', 'add the filters and data that an earlier import of this community left out')
    .option(
      '--trial',
      'start a trial, in which nothing goes out until "muster go-live", or replace its export',
    )
    .addOption(new Option('--format <format>').choices(Object.keys(IMPORT_REPORT_FORMATS)).default('text'))
    .action(
      (
        file: string,
        {
          dryRun = false,
          complete,
          trial,
          format,
        }: { dryRun?: boolean; complete?: true; trial?: true; format: keyof typeof IMPORT_REPORT_FORMATS },
      ) =>
        withAuditedApp(
          environment,
          { name: 'import allianceauth', input: { file, dryRun, complete, trial } },
          async (app) => {
            const { importAllianceAuth } = await import('../import/allianceauth.ts')
            const report = await importAllianceAuth(app, readInput(file), {
              isDryRun: dryRun,
              isCompletion: complete,
              isTrial: trial,
              progress: printToStderr,
            }).catch((error: unknown) => {
              // The message is sanitized, because it may quote names from the file.
              throw error instanceof Refusal ? new SetupError(sanitizeForTerminal(error.message)) : error
            })
            await print(IMPORT_REPORT_FORMATS[format](report))
            if (await isTrial(app.db)) printToStderr(TRIAL_NOTICE)
          },
        ),
    )
}
