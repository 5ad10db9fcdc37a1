import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { insertAndCount, type ImportContext } from './context.ts'
import { overwriteOnConflict } from './ids-and-names.ts'
import type { ExportRow } from './read-export.ts'
import { createKeyResolver, type KeyResolver } from './references.ts'

/** For each kind of organization, a resolver from a row key to an EVE id. */
export type OrganizationResolvers = Record<OrganizationKind, KeyResolver<string>>

export async function importOrganizations(context: ImportContext): Promise<OrganizationResolvers> {
  const listed: { id: string; kind: OrganizationKind; name: string; ticker: string }[] = []
  function collect<Shape>(
    kind: OrganizationKind,
    rows: ExportRow<Shape>[],
    getColumns: (fields: Shape) => [id: string, name: string, ticker: string],
  ) {
    const entries = rows.map((row) => {
      const [id, name, ticker] = getColumns(row.fields)
      listed.push({ id, kind, name, ticker })
      return [row, id] as const
    })
    return createKeyResolver(`eveonline.eve${kind}info`, entries)
  }

  const { source } = context
  const organizations = {
    corporation: collect('corporation', source.getRows('eveonline.evecorporationinfo'), (fields) => [
      fields.corporation_id,
      fields.corporation_name,
      fields.corporation_ticker,
    ]),
    alliance: collect('alliance', source.getRows('eveonline.eveallianceinfo'), (fields) => [
      fields.alliance_id,
      fields.alliance_name,
      fields.alliance_ticker,
    ]),
    faction: collect('faction', source.getRows('eveonline.evefactioninfo'), (fields) => [
      fields.faction_id,
      fields.faction_name,
      '',
    ]),
  }

  // An organization that has no row in the export is created from the fields of its characters.
  await insertAndCount(
    context,
    'organizations',
    `INSERT INTO organizations (id, kind, name, ticker)
     SELECT DISTINCT ON (id) id, kind::organization_kind, name, ticker FROM (
       SELECT 1 AS rank, * FROM json_to_recordset($1) AS listed(id text, kind text, name text, ticker text)
       UNION SELECT 2, corporation_id, 'corporation', corporation_name, corporation_ticker FROM "eveonline.evecharacter"
       UNION SELECT 2, alliance_id, 'alliance', alliance_name, alliance_ticker FROM "eveonline.evecharacter"
       UNION SELECT 2, faction_id, 'faction', faction_name, '' FROM "eveonline.evecharacter"
     ) known
     WHERE id IS NOT NULL ORDER BY id, rank, name DESC
     ${context.trial?.kept.users ? overwriteOnConflict('name, ticker') : 'ON CONFLICT DO NOTHING'}`,
    [JSON.stringify(listed)],
  )
  return organizations
}
