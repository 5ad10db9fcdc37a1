import { getBackupFolder } from '../backup/settings.ts'
import { checkBackups } from '../backup/status.ts'
import type { App } from '../platform/app.ts'
import { errorMessage } from '../platform/errors.ts'
import { okFinding, warningFinding, type DoctorFinding } from './finding.ts'

const SUBJECT = 'backups'

/** An old backup is only a warning, because the server may simply be stopped. */
export async function checkAutomaticBackups(
  app: Pick<App, 'config' | 'db' | 'now' | 'storage'>,
): Promise<DoctorFinding> {
  try {
    const [check] = await checkBackups(app)
    if (!check) return okFinding(SUBJECT, 'Muster makes no daily backups, so make your own.')
    const createFinding = check.isHealthy ? okFinding : warningFinding
    return createFinding(SUBJECT, `${check.message} Their folder is ${getBackupFolder(app)}.`)
  } catch (error) {
    return warningFinding(SUBJECT, `Not checked: ${errorMessage(error)}`)
  }
}
