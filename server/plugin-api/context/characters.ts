import type { Characters, Organizations } from '@muster-auth/sdk'
import { z } from 'zod'
import {
  listCharacters,
  findOutdatedCharacters,
  saveOrganizations,
  updateAffiliations,
  completeCharacter,
  completeOrganization,
} from '../../characters/affiliations.ts'
import { validate } from '../../platform/validation.ts'
import type { PluginRuntime } from './runtime.ts'

const DEFAULT_LIMIT = 1000

export const createCharactersApi = ({ withDb, change }: PluginRuntime): Characters => ({
  list: async ({ limit = DEFAULT_LIMIT, ...query } = {}) =>
    withDb((db) => listCharacters(db, { ...query, limit })),

  async update(characters) {
    const checked = validate(z.array(completeCharacter), characters)
    const outdated = await withDb((db) => findOutdatedCharacters(db, checked))
    if (outdated.length > 0) await change((tx) => tx.attempt(() => updateAffiliations(tx, outdated)))
  },
})

export const createOrganizationsApi = ({ withDb, change }: PluginRuntime): Organizations => ({
  get: async (ids) =>
    withDb((db) => db.query('SELECT id, name, ticker FROM organizations WHERE id = ANY($1)', [ids])),

  async save(kind, organizations) {
    const checked = validate(z.array(completeOrganization), organizations)
    await change((tx) => saveOrganizations(tx, kind, checked))
  },
})
