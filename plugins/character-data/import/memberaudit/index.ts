import { defineImporter, type ImporterDefinition } from '@muster-auth/sdk'
import type { Settings } from '../../settings.ts'
import { clearSource } from '../section-writer.ts'
import { importData } from './data.ts'
import { filters, importComplianceGroups } from './filters.ts'
import { models } from './models.ts'

export const createMemberAuditImporter = (settings: Settings): ImporterDefinition =>
  defineImporter({
    id: 'memberaudit',
    source: 'allianceauth',
    models,
    filters,
    async run(context) {
      await importData(context, settings)
      await importComplianceGroups(context)
    },
    clear: (context) => clearSource(context, 'memberaudit'),
  })
