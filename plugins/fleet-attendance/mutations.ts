import { defineMutation, problemCodes, Refusal, z } from '@muster-auth/sdk'

const MAX_PILOTS = 1000

export const recordPermission = {
  id: 'record',
  description: 'Record and delete fleets, and see who attended. This can move people in and out of groups.',
  isAdmin: true,
}

export const commanders = { permission: `fleet-attendance.${recordPermission.id}` }

export const recordFleet = defineMutation({
  name: 'recordFleet',
  description: 'Records a fleet. Each character counts for the user who owns it now.',
  guard: commanders,
  input: z.object({
    name: z.string().trim().min(1).max(100).meta({ title: 'Name of the fleet' }),
    characterNames: z.array(z.string().max(500)).min(1).max(MAX_PILOTS).meta({
      title: 'Characters',
      description: 'One name on each line. You can paste the fleet composition from the game.',
      'x-multiline': true,
    }),
    flownAt: z
      .date()
      .optional()
      .meta({ title: 'Time', description: 'Leave it empty for a fleet that is flying now.' }),
  }),
  output: z.object({
    fleetId: z.int(),
    recordedCount: z.int().meta({ title: 'Characters recorded' }),
    unknownNames: z.array(z.string()).meta({ title: 'Not recorded, because nobody has registered them' }),
  }),
  async resolve({ name, characterNames, flownAt }, { caller, characters, users, sql, transaction, now }) {
    if (flownAt && flownAt > now())
      throw new Refusal({
        field: 'flownAt',
        code: problemCodes.invalid,
        message: 'The time is in the future.',
      })
    // The game copies a fleet as a table, whose first column has the names.
    const names = characterNames.flatMap((line) => line.trim().split('\t', 1)[0] || [])
    const found = await characters.findByNames(names)
    const owners = await characters.owners([...found.values()].map(({ id }) => id))
    if (owners.size === 0) {
      const message = 'Nobody has registered any of these characters.'
      throw new Refusal({ field: 'characterNames', code: 'no_known_characters', message })
    }

    return transaction(async () => {
      const [fleet] = await sql<{ id: number }>`
        INSERT INTO fleets (name, commander_id, flown_at) VALUES (${name}, ${caller.userId}, ${flownAt ?? now()}) RETURNING id`
      if (!fleet) throw new Error('The fleet was not saved')
      await sql`
        INSERT INTO attendance (fleet_id, character_id, user_id)
        SELECT ${fleet.id}, * FROM unnest(${[...owners.keys()]}::text[], ${[...owners.values()]}::text[])`
      // This makes the smart groups look at these users again.
      await users.reportChange([...owners.values()])
      const unknownNames = [...new Set(names)].filter((each) => !owners.has(found.get(each)?.id ?? ''))
      return { fleetId: fleet.id, recordedCount: owners.size, unknownNames }
    })
  },
})

export const deleteFleet = defineMutation({
  name: 'deleteFleet',
  description: 'Deletes a fleet with its attendance.',
  guard: commanders,
  input: z.object({ fleetId: z.int() }),
  output: z.object({}),
  resolve: ({ fleetId }, { sql, users, transaction }) =>
    transaction(async () => {
      const pilots = await sql<{
        userId: string
      }>`SELECT user_id AS "userId" FROM attendance WHERE fleet_id = ${fleetId}`
      const [deleted] = await sql`DELETE FROM fleets WHERE id = ${fleetId} RETURNING id`
      if (!deleted)
        throw new Refusal({
          field: 'fleetId',
          code: problemCodes.notFound,
          message: 'There is no such fleet.',
        })
      await users.reportChange(pilots.map(({ userId }) => userId))
      return {}
    }),
})
