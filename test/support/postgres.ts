import pg from 'pg'

export const buildDatabaseUrl = (serverUrl: string, database: string) =>
  new URL(`/${database}`, serverUrl).href

/** Runs statements on a connection of their own, and returns the rows of the last. */
export async function execute(url: string, ...statements: string[]) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    let rows: any[] = []
    for (const statement of statements) rows = (await client.query(statement)).rows
    return rows
  } finally {
    await client.end()
  }
}
