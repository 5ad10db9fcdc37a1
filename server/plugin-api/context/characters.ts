import type { Characters, Organization, Organizations } from '@muster-auth/sdk'
import { z } from 'zod'
import {
  listCharacters,
  findOutdatedCharacters,
  saveOrganizations,
  updateAffiliations,
  completeCharacter,
  completeOrganization,
} from '../../characters/affiliations.ts'
import { listOwnRemovals } from '../../characters/former-characters.ts'
import { releaseIfSold } from '../../characters/ownership-proof.ts'
import { findCharactersByNames, findOrganizationsByNames } from '../../characters/search.ts'
import type { Db } from '../../platform/database/client.ts'
import { rowId, textId, validate } from '../../platform/validation.ts'
import type { PluginRuntime } from './runtime.ts'

const DEFAULT_LIMIT = 1000

export const createCharactersApi = ({ withDb, change }: PluginRuntime): Characters => ({
  list: async ({ limit = DEFAULT_LIMIT, ...query } = {}) =>
    withDb((db) => listCharacters(db, { ...query, limit })),

  findByNames: (names) => withDb((db) => findCharactersByNames(db, names)),

  owners: (ids) =>
    withDb(
      async (db) =>
        new Map(
          await db.tuples<[string, string]>(
            'SELECT id, owner_id::text FROM characters WHERE id = ANY($1) AND owner_id IS NOT NULL',
            [ids.map(textId)],
          ),
        ),
    ),

  listRemoved: ({ ids = [], userIds = [] }) =>
    withDb((db) => listOwnRemovals(db, userIds.map(rowId), ids.map(textId))),

  async update(characters) {
    const checked = validate(z.array(completeCharacter), characters)
    const outdated = await withDb((db) => findOutdatedCharacters(db, checked))
    if (outdated.length > 0) await change((tx) => tx.attempt(() => updateAffiliations(tx, outdated)))
  },

  releaseIfSold: (id, ownerHash) =>
    change((tx) => tx.attempt(() => releaseIfSold(tx.app, tx.actor, { id: textId(id), ownerHash }))),
})

const listOrganizations = (db: Db, ids: readonly string[]) =>
  db.query<Organization>('SELECT id, name, ticker FROM organizations WHERE id = ANY($1)', [ids.map(textId)])

export const createOrganizationsApi = ({ withDb, change }: PluginRuntime): Organizations => ({
  get: (ids) => withDb((db) => listOrganizations(db, ids)),

  getMany: async (ids) =>
    new Map((await withDb((db) => listOrganizations(db, ids))).map((each) => [each.id, each])),

  findByNames: (kind, names) => withDb((db) => findOrganizationsByNames(db, kind, names)),

  async save(kind, organizations) {
    const checked = validate(z.array(completeOrganization), organizations)
    await change((tx) => saveOrganizations(tx, kind, checked))
  },
})
