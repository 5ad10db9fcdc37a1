import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import type { App } from '../platform/app.ts'
import type { TestServer } from './types.ts'

type ImportArguments = Parameters<TestServer['importAllianceAuth']>

const USER_DEFAULTS = {
  is_active: true,
  is_staff: false,
  is_superuser: false,
  date_joined: '2020-01-01T00:00:00Z',
  groups: [],
}

function serializeRows(rows: Exclude<ImportArguments[0], string>): Readable {
  const whole = rows.map((row) =>
    row.model === 'auth.user' ? { ...row, fields: { ...USER_DEFAULTS, ...row.fields } } : row,
  )
  return Readable.from([Buffer.from(JSON.stringify(whole))])
}

export async function importForTests(app: App, ...[fileOrRows, options]: ImportArguments) {
  const { importAllianceAuth } = await import('../import/allianceauth.ts')
  // The file is opened when it is first read, because an import can be refused before that.
  async function* read() {
    yield* typeof fileOrRows === 'string' ? createReadStream(fileOrRows) : serializeRows(fileOrRows)
  }
  return importAllianceAuth(app, read(), options)
}
