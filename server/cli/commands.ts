import { addAuditCommand } from './audit.ts'
import { addBackendCommands } from './backend.ts'
import { addBackupCommands } from './backup.ts'
import { addDoctorCommand } from './doctor.ts'
import { addGoLiveCommand } from './go-live.ts'
import { addHashPasswordCommand } from './hash-password.ts'
import { addImportCommand } from './import.ts'
import { addCommandsFromPlugins } from './plugin-commands.ts'
import { addPluginAuthorCommands } from './plugin.ts'
import { addSecretKeyCommand } from './secret-key.ts'
import { addServeCommand } from './serve.ts'
import { addTokenCommand } from './token.ts'
import { addUserCommands } from './user.ts'

/** The commands that can work with a broken configuration. Each reads it by itself, if it has a use for it. */
export const STANDALONE_COMMANDS = [
  addServeCommand,
  addDoctorCommand,
  addBackupCommands,
  addHashPasswordCommand,
  addPluginAuthorCommands,
]

/**
 * The commands that are added once the configuration has been read, in the order of the help text. The commands of
 * plugins come last, so that a name that Muster already uses is detected.
 */
export const COMMANDS = [
  addImportCommand,
  addGoLiveCommand,
  addAuditCommand,
  addBackendCommands,
  addTokenCommand,
  addUserCommands,
  addSecretKeyCommand,
  addCommandsFromPlugins,
]
