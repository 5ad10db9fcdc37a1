import { describeBackends } from '../login/describe-backends.ts'
import type { App } from '../platform/app.ts'
import { SetupError } from '../platform/errors.ts'
import { listExtractors } from './extractors.ts'
import { getSessionStore } from './stores.ts'

/** Stops the start if the settings name a backend, an extractor or a store that no plugin has. */
export function checkLoginSettings(app: App): void {
  for (const check of [describeBackends, listExtractors, getSessionStore]) check(app)
  const { sessions, publicUrl } = app.config
  if (sessions.sameSite === 'none' && !publicUrl?.startsWith('https:')) {
    throw new SetupError(
      'sessions.sameSite: Browsers accept "none" only over HTTPS. Set publicUrl to an https URL.',
    )
  }
}
