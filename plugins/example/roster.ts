// This file shows the service's members in two ways: on a page with a menu entry, and as a field of `User`.
import { defineMenuEntry, defineRoute, defineUserField, z } from '@muster-auth/sdk'
import { escape } from 'es-toolkit'

export const viewRosterPermission = { id: 'view_roster', description: 'See who is on the example service.' }

const guard = { permission: `example.${viewRosterPermission.id}` }

export const rosterPage = defineRoute({
  name: 'roster',
  path: '/',
  guard,
  async handle(_request, { sql, translate, language }) {
    const members = await sql<{ nickname: string }>`SELECT nickname FROM members`
    members.sort((a, b) => a.nickname.localeCompare(b.nickname, 'en', { numeric: true }))
    const title = escape(translate(language, 'Members: {count}', { count: members.length }))
    const items = members.map(({ nickname }) => `<li>${escape(nickname)}</li>`).join('')
    return new Response(
      `<!doctype html><html lang="${language}"><title>${title}</title><h1>${title}</h1><ul>${items}</ul></html>`,
      { headers: { 'content-type': 'text/html; charset=utf-8' } },
    )
  },
})

export const rosterMenuEntry = defineMenuEntry({ id: 'roster', title: 'Roster', to: rosterPage })

export const nicknameField = defineUserField({
  name: 'exampleNickname',
  description: 'What the user is called on the example service.',
  guard,
  output: z.string(),
  async resolve(userIds, { sql }) {
    const members = await sql<{ userId: string; nickname: string }>`
      SELECT user_id AS "userId", nickname FROM members WHERE user_id = ANY(${userIds})`
    return new Map(members.map(({ userId, nickname }) => [userId, nickname]))
  },
})
