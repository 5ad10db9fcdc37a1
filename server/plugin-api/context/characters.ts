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

export const createCharactersApi = ({ db, change }: PluginRuntime): Characters => ({
  list: async ({ limit = DEFAULT_LIMIT, ...query } = {}) => listCharacters(db(), { ...query, limit }),

  async update(characters) {
    const outdated = await findOutdatedCharacters(db(), validate(z.array(completeCharacter), characters))
    if (outdated.length > 0) await change((tx) => tx.attempt(() => updateAffiliations(tx, outdated)))
  },
})

export const createOrganizationsApi = ({ db, change }: PluginRuntime): Organizations => ({
  get: async (ids) => db().query('SELECT id, name, ticker FROM organizations WHERE id = ANY($1)', [ids]),

  async save(kind, organizations) {
    const checked = validate(z.array(completeOrganization), organizations)
    await change((tx) => saveOrganizations(tx, kind, checked))
  },
})
