import { defineImporter, type ImporterDefinition } from '@muster-auth/sdk'
import type { Settings } from '../../settings.ts'
import { clearSource } from '../section-writer.ts'
import { importData } from './data.ts'
import { filters } from './filters.ts'
import { models } from './models.ts'

export const createCorptoolsImporter = (settings: Settings): ImporterDefinition =>
  defineImporter({
    id: 'corptools',
    source: 'allianceauth',
    models,
    filters,
    run: (context) => importData(context, settings),
    clear: (context) => clearSource(context, 'corptools'),
  })
