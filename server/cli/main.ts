import { inspect } from 'node:util'
import { Command, CommanderError } from 'commander'
import { isDiskFullError } from '../platform/disk-space.ts'
import { errorMessage, hasCode, Refusal, SetupError } from '../platform/errors.ts'
import { keepHeapSmall, pauseNewSpaceGrowth } from '../platform/heap.ts'
import { packageRoot, readPackageVersion } from '../platform/package-root.ts'
import { printToStderr } from './output.ts'

const VERSION_FLAGS = ['--version', '-V']
const HELP_AND_VERSION_FLAGS = new Set(['--help', '-h', ...VERSION_FLAGS])

function isHelpOrVersionRequest(): boolean {
  const args = process.argv.slice(2)
  return args.length === 0 || args[0] === 'help' || args.some((arg) => HELP_AND_VERSION_FLAGS.has(arg))
}

/**
 * Runs a step that needs the configuration. If the configuration is invalid and the user only asked for help
 * or the version, it prints the error and returns undefined instead of throwing.
 */
async function tolerateBadConfigForHelp<Result>(
  program: Command,
  step: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await step()
  } catch (error) {
    if (!isHelpOrVersionRequest()) throw error
    printToStderr(errorMessage(error))
    // An argument such as `--help` may really be the value of another flag. The command would then run, and
    // it must not run without its settings.
    program.hook('preAction', () => {
      throw new SetupError('Mend the configuration first.')
    })
    return undefined
  }
}

async function main(): Promise<void> {
  // A static import would load the whole server before the heap's flags are set.
  const { COMMANDS, STANDALONE_COMMANDS } = await import('./commands.ts')
  const { readCheckedEnvironment } = await import('./run-command.ts')
  const program = new Command('muster')
    .description('Decides who belongs in a community and keeps its services in step.')
    .version(readPackageVersion(packageRoot))
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride()

  for (const addCommand of STANDALONE_COMMANDS) addCommand(program)
  const standalone = [...program.commands.map((command) => command.name()), ...VERSION_FLAGS]
  if (!standalone.includes(process.argv[2] ?? '')) {
    const environment = (await tolerateBadConfigForHelp(program, readCheckedEnvironment)) ?? {
      config: {},
      dataDir: '',
    }
    await tolerateBadConfigForHelp(program, () => {
      for (const addCommand of COMMANDS) addCommand(program, environment)
    })
  }
  await program.parseAsync()
}

keepHeapSmall()
if (process.argv[2] === 'serve') pauseNewSpaceGrowth()
// When the launcher starts this process on a newer Node, it keeps an IPC channel open. If the launcher is
// killed, the channel closes and this process must end too.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
process.channel?.unref()
// A program such as `head` may close the pipe early. The command's next write then fails and ends the
// command.
process.stdout.on('error', () => undefined)
// Progress and warnings that cannot be written, as on a full disk, are no reason to end.
process.stderr.on('error', () => undefined)

try {
  await main()
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode
  } else if (!hasCode(error, 'EPIPE')) {
    if (error instanceof SetupError || error instanceof Refusal) printToStderr(error.message)
    else if (isDiskFullError(error)) printToStderr(`The disk is full: ${errorMessage(error)}`)
    else printToStderr(inspect(error))
    process.exitCode = 1
  }
}
// The process exits explicitly once its output is flushed, because a plugin may have left a timer or socket
// open.
process.stdout.write('', () => process.exit())
