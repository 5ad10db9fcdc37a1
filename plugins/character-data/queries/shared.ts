import { z } from '@muster-auth/sdk'

/** Those who may edit filters. */
export const editors = { permission: 'smart_groups.manage' }

export const MAX_MATCHES = 50

export const searchInput = z.object({
  search: z.string().trim().max(200).describe('A part of the name. An empty text gives suggestions.'),
})

export const matchFields = {
  id: z.string(),
  name: z.string(),
  detail: z.string().nullable().describe('Tells it from others of the same name.'),
}

/** A filter takes no longer name. */
export const limitName = (name: string): string => name.slice(0, 200).toWellFormed()
