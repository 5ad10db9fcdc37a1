import type { Db } from '../platform/database/client.ts'

/**
 * Defines a prepared statement whose parameters have names, and returns the function that runs it. In the SQL,
 * `param('userId')` becomes a placeholder such as `$1`. The SQL is built only once.
 */
export function defineStatement<Params, Row extends object>(
  buildSql: (param: (name: keyof Params) => string) => string,
): (db: Db, params: Params) => Promise<Row[]> {
  const names: (keyof Params)[] = []
  const sql = buildSql((name) => {
    if (!names.includes(name)) names.push(name)
    return `$${names.indexOf(name) + 1}`
  })
  return (db, params) => {
    const values = names.map((name) => params[name])
    return db.prepared.query<Row>(sql, values)
  }
}
