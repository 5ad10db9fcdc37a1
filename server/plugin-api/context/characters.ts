import type { Characters, Organizations } from '@muster-auth/sdk'
import { z } from 'zod'
import {
  listCharacters,
  outdatedCharacters,
  saveOrganizations,
  updateAffiliations,
  wholeCharacter,
  wholeOrganization,
} from '../../characters/affiliations.ts'
import { validate } from '../../platform/validation.ts'
import type { PluginRuntime } from './runtime.ts'

const DEFAULT_LIMIT = 1000

export const createCharactersApi = ({ db, change }: PluginRuntime): Characters => ({
  list: async ({ limit = DEFAULT_LIMIT, ...query } = {}) => listCharacters(db(), { ...query, limit }),

  async update(characters) {
    const outdated = await outdatedCharacters(db(), validate(z.array(wholeCharacter), characters))
    if (outdated.length > 0) await change((tx) => tx.attempt(() => updateAffiliations(tx, outdated)))
  },
})

export const createOrganizationsApi = ({ db, change }: PluginRuntime): Organizations => ({
  get: async (ids) => db().query('SELECT id, name, ticker FROM organizations WHERE id = ANY($1)', [ids]),

  async save(kind, organizations) {
    const checked = validate(z.array(wholeOrganization), organizations)
    await change((tx) => saveOrganizations(tx, kind, checked))
  },
})
