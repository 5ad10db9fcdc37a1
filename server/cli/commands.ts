import { addAuditCommand } from './audit.ts'
import { addBackendCommands } from './backend.ts'
import { addBackupCommands } from './backup.ts'
import { addDoctorCommand } from './doctor.ts'
import { addHashPasswordCommand } from './hash-password.ts'
import { addImportCommand } from './import.ts'
import { addCommandsFromPlugins } from './plugin-commands.ts'
import { addPluginNewCommand } from './plugin-new.ts'
import { addSecretKeyCommand } from './secret-key.ts'
import { addServeCommand } from './serve.ts'
import { addTokenCommand } from './token.ts'
import { addUserCommands } from './user.ts'

/** The commands that work even if the configuration cannot be read. */
export const STANDALONE_COMMANDS = [addDoctorCommand, addPluginNewCommand]

/**
 * The commands that are added once the configuration has been read, in the order of the help text. The commands of
 * plugins come last, so that a name that Muster already uses is detected.
 */
export const COMMANDS = [
  addServeCommand,
  addImportCommand,
  addAuditCommand,
  addBackendCommands,
  addTokenCommand,
  addUserCommands,
  addBackupCommands,
  addSecretKeyCommand,
  addHashPasswordCommand,
  addCommandsFromPlugins,
]
