import { expect, test } from 'vitest'
import { runForOutput, runMuster } from '../support/cli.ts'
import { scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer } from '../support/server.ts'
import { entries, storedText } from './support.ts'

test('commands that change something are recorded, without what they print', async () => {
  const server = await startServer()
  const env = { DATABASE_URL: server.databaseUrl, MUSTER_SECRET_KEY: SECRET_KEY }
  const options = { cwd: await scratchFolder(), env }

  const token = await runForOutput(['token', 'create', 'ROOT', '--name', 'Backup'], options)
  await runMuster(['fill-missing-emails', '--limit', '5', '--dry-run'], options)

  expect(await entries(server, 'actorName address action outcome targets { name } input')).toMatchObject([
    {
      actorName: 'command line',
      address: null,
      action: 'muster token create',
      outcome: 'SUCCEEDED',
      targets: [{ name: 'root' }],
      input: { username: 'ROOT', name: 'Backup' },
    },
    { action: 'muster fill-missing-emails', input: { limit: '[redacted]', dryRun: true } },
  ])
  expect(await storedText(server)).not.toContain(token.trim())
})
