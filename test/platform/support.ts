import { defineFilter, z } from '@muster-auth/sdk'

export const pass = (users) =>
  new Map<string, any>(users.map(({ id }) => [id, { check: true, message: 'Fine' }]))

export const createFilterKind = (id: string, functions: object) =>
  defineFilter({
    id,
    name: id,
    description: id,
    config: z.object({}),
    needs: [],
    auditFilter: pass,
    ...functions,
  })
