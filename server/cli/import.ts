import { createReadStream } from 'node:fs'
import { Option, type Command } from 'commander'
import { importAllianceAuth } from '../import/allianceauth.ts'
import type { Bytes } from '../import/decode.ts'
import { errorMessage, Refusal, SetupError } from '../platform/errors.ts'
import type { Environment } from './environment.ts'
import { REPORT_FORMATS } from './import-report.ts'
import { withRecord } from './lifetime.ts'
import { harmless, inform, print } from './output.ts'

async function* contentsOf(file: string): Bytes {
  try {
    yield* file === '-' ? process.stdin : createReadStream(file)
  } catch (error) {
    throw new SetupError(`Cannot read ${file}: ${errorMessage(error)}`)
  }
}

export function importCommand(program: Command, environment: Environment): void {
  program
    .command('import')
    .description('Bring a community over from another system.')
    .command('allianceauth')
    .description('Import the output of "manage.py dumpdata": all of it, or nothing.')
    .argument('<file>', 'JSON or JSON Lines, gzipped or not, or - for standard input')
    .option('--dry-run', 'print the report, and save nothing')
    .addOption(new Option('--format <format>').choices(Object.keys(REPORT_FORMATS)).default('text'))
    .action(
      (file: string, { dryRun = false, format }: { dryRun?: boolean; format: keyof typeof REPORT_FORMATS }) =>
        withRecord(environment, { name: 'import allianceauth', input: { file, dryRun } }, async (app) => {
          const report = await importAllianceAuth(app, contentsOf(file), {
            isDryRun: dryRun,
            progress: inform,
          }).catch((error: unknown) => {
            // A refusal quotes names from the file.
            throw error instanceof Refusal ? new SetupError(harmless(error.message)) : error
          })
          await print(REPORT_FORMATS[format](report))
        }),
    )
}
