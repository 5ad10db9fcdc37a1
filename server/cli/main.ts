import { Command, CommanderError } from 'commander'
import { hasCode, Refusal, SetupError } from '../platform/errors.ts'
import { keepHeapSmall } from '../platform/heap.ts'
import { packageRoot, readPackageVersion } from '../platform/package-root.ts'
import { COMMANDS } from './commands.ts'
import { doctorCommand } from './doctor.ts'
import { readEnvironment } from './environment.ts'
import { unlessBroken } from './help.ts'
import { inform } from './output.ts'
import { pluginCommand } from './plugin.ts'

async function main(): Promise<void> {
  const program = new Command('muster')
    .description('Decides who belongs in a community and keeps its services in step.')
    .version(readPackageVersion(packageRoot))
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride()

  doctorCommand(program)
  pluginCommand(program)
  // To the doctor, a configuration that cannot be loaded is a finding. A new plugin needs none.
  if (process.argv[2] !== 'doctor' && process.argv[2] !== 'plugin') {
    const environment = (await unlessBroken(program, readEnvironment)) ?? { config: {}, dataDir: '' }
    await unlessBroken(program, () => {
      for (const add of COMMANDS) add(program, environment)
    })
  }
  await program.parseAsync()
}

keepHeapSmall()
// The launcher keeps a channel open when it hands over to a newer Node. If it is killed, so is this process.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
process.channel?.unref()
// A reader that has seen enough, such as `head`, closes the pipe. The command then ends through its next write.
process.stdout.on('error', () => undefined)

try {
  await main()
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode
  } else if (!hasCode(error, 'EPIPE')) {
    if (error instanceof SetupError || error instanceof Refusal) inform(error.message)
    else console.error(error)
    process.exitCode = 1
  }
}
// A plugin may have left a timer or a socket open.
process.stdout.write('', () => process.exit())
