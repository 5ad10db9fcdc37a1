import type { TestServer } from '../support/server.ts'

/** The entries that match, oldest first. */
export async function entries({ admin }: Pick<TestServer, 'admin'>, selection: string, filters = '') {
  const { auditLog } = await admin.query(`{ auditLog(first: 1000 ${filters}) { nodes { ${selection} } } }`)
  return auditLog.nodes.toReversed()
}

/** Returns the matching entries, each as one line of its values. */
export async function lines(server: Pick<TestServer, 'admin'>, selection: string, filters = '') {
  const words = (value) => (typeof value === 'object' ? Object.values(value ?? {}).flatMap(words) : [value])
  return (await entries(server, selection, filters)).map((entry) => words(entry).join(' '))
}

/** Returns the whole audit log as text. */
export const storedText = async ({ app }: Pick<TestServer, 'app'>) =>
  JSON.stringify(await app.db.query('TABLE audit_log'))
