import type { ImporterDefinition } from '@muster-auth/sdk'
import type { Settings } from '../settings.ts'
import { createCorptoolsImporter } from './corptools/index.ts'
import { createMemberAuditImporter } from './memberaudit/index.ts'
import { universeImporter } from './universe.ts'

/** The importers of the apps that audit characters, and of the static data that those refer to. */
export const createAuditImporters = (settings: Settings): ImporterDefinition[] => [
  universeImporter,
  createCorptoolsImporter(settings),
  createMemberAuditImporter(settings),
]
