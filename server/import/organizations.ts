import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { insert, type Job } from './job.ts'
import { resolver, type Row } from './read.ts'
import type { Resolve } from './staging.ts'

/** Each resolves a row key to an EVE id. */
export type Organizations = Record<OrganizationKind, Resolve<string>>

export async function importOrganizations(job: Job): Promise<Organizations> {
  const listed: { id: string; kind: OrganizationKind; name: string; ticker: string }[] = []
  function read<Shape>(
    kind: OrganizationKind,
    rows: Row<Shape>[],
    columns: (fields: Shape) => [id: string, name: string, ticker: string],
  ) {
    const entries = rows.map((row) => {
      const [id, name, ticker] = columns(row.fields)
      listed.push({ id, kind, name, ticker })
      return [row, id] as const
    })
    return resolver(`eveonline.eve${kind}info`, entries)
  }

  const { source } = job
  const organizations = {
    corporation: read('corporation', source.rowsOf('eveonline.evecorporationinfo'), (fields) => [
      fields.corporation_id,
      fields.corporation_name,
      fields.corporation_ticker,
    ]),
    alliance: read('alliance', source.rowsOf('eveonline.eveallianceinfo'), (fields) => [
      fields.alliance_id,
      fields.alliance_name,
      fields.alliance_ticker,
    ]),
    faction: read('faction', source.rowsOf('eveonline.evefactioninfo'), (fields) => [
      fields.faction_id,
      fields.faction_name,
      '',
    ]),
  }

  // An organization without a row of its own is known from its characters.
  await insert(
    job,
    'organizations',
    `INSERT INTO organizations (id, kind, name, ticker)
     SELECT DISTINCT ON (id) id, kind::organization_kind, name, ticker FROM (
       SELECT 1 AS rank, * FROM json_to_recordset($1) AS listed(id text, kind text, name text, ticker text)
       UNION SELECT 2, corporation_id, 'corporation', corporation_name, corporation_ticker FROM "eveonline.evecharacter"
       UNION SELECT 2, alliance_id, 'alliance', alliance_name, alliance_ticker FROM "eveonline.evecharacter"
       UNION SELECT 2, faction_id, 'faction', faction_name, '' FROM "eveonline.evecharacter"
     ) known
     WHERE id IS NOT NULL ORDER BY id, rank, name DESC
     ON CONFLICT DO NOTHING`,
    [JSON.stringify(listed)],
  )
  return organizations
}
