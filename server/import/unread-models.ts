// Tells the admin what follows from each part of the export that does not come over.
import { findService } from '../services/registry.ts'
import type { ImportContext } from './context.ts'
import type { LoadedImporter } from './importers.ts'
import { isCoreModel } from './read-export.ts'
import { SERVICE_MODELS } from './service-models.ts'

/** Caches, logs, queues, schedules and the settings of Alliance Auth's own pages. */
const UNNEEDED_MODELS = [
  /^(admin|analytics|custom_css|django_celery_beat|django_celery_results|menu|notifications|sessions|sites)\./,
  /^(eve_sde|eveuniverse|package_monitor|permissions_tool|taskmonitor)\./,
  /^corptools\.(eve|map|inv|typeprice)/,
  /^memberaudit\.characterskillsetcheck$/,
  /^esi\.callbackredirect$/,
  /^blacklist\.blacklistsearchcharacter$/,
  /^oauth2_provider\.(\w*token|\w*grant)$/,
  /^registration\./,
  // A filter's row has no effect unless a smart filter points to it.
  /^securegroups\.(pendingnotification|\w*filter\w*)$/,
]

/** What stops working when the rows of these apps are not imported. */
const APP_CONSEQUENCES: readonly { apps: readonly string[]; summary: string }[] = [
  {
    apps: ['corptools', 'memberaudit', 'memberaudit_securegroups'],
    summary:
      'Character audits do not come over. Their filters cannot answer, and a compliance group is no longer kept filled',
  },
  {
    apps: ['corputils', 'corpstats'],
    summary: 'Corporation statistics do not come over, so nothing shows which members have not registered',
  },
  { apps: ['blacklist'], summary: 'The blacklist does not come over, so nobody is kept out by it' },
  {
    apps: ['allianceauth_oidc', 'oauth2_provider'],
    summary: 'OpenID Connect applications do not come over, so nobody can log in to those sites any more',
  },
  {
    apps: ['teamspeak3'],
    summary:
      "TeamSpeak's group mappings do not come over, so its server groups no longer follow groups and states",
  },
  {
    apps: ['wikijs'],
    summary: 'Wiki.js accounts are no longer made, updated or closed, so whoever leaves keeps theirs',
  },
  {
    apps: ['aadiscordbot', 'aadiscordmultiverse'],
    summary:
      'Discord bots and further Discord servers stop, so their commands and the roles that they gave are not kept up',
  },
  {
    apps: ['afat', 'fleetactivitytracking', 'imicusfat'],
    summary: 'Fleet attendance does not come over, so past fleets count for no filter and no statistics',
  },
  {
    apps: ['hrapplications'],
    summary: 'HR applications and their forms do not come over, so decide the open ones before you switch',
  },
  {
    apps: ['srp', 'aasrp'],
    summary: 'Muster has no ship replacement, so pay or copy the open requests before you switch',
  },
  {
    apps: ['timerboard', 'structuretimers', 'optimer', 'opcalendar', 'sovtimer'],
    summary: 'Muster has no timers or fleet schedule, so they are not shown and no reminder is sent',
  },
  {
    apps: ['structures', 'pinger', 'moonmining', 'moons'],
    summary:
      'Muster does not watch structures or moons, so nobody is warned of attacks, low fuel or extractions',
  },
  {
    apps: ['aa_forum', 'aa_bulletin_board'],
    summary: 'Muster has no forum, so its boards and posts do not come over',
  },
  { apps: ['fittings'], summary: 'Muster keeps no fittings or doctrines, so copy those that you need' },
  {
    apps: ['standingssync', 'standingsrequests'],
    summary: "Standings are no longer synchronized, so characters' contacts stay as they are",
  },
]

const getApp = (model: string) => model.split('.', 1).join('')

function noteModel(
  { report }: ImportContext,
  model: string,
  item: string,
  importedApps: ReadonlySet<string>,
) {
  const app = getApp(model)
  const consequence = APP_CONSEQUENCES.find(({ apps }) => apps.includes(app))
  if (UNNEEDED_MODELS.some((pattern) => pattern.test(model))) report.addNotes('unneeded_models', [item])
  else if (importedApps.has(app)) report.addNotes('partly_read_apps', [item])
  else if (!consequence) report.addNotes('unread_models', [item])
  else
    report.addNoteWithHeading({ code: 'unread_app', severity: 'broken', summary: consequence.summary }, [
      item,
    ])
}

export async function noteUnreadModels(
  context: ImportContext,
  importers: readonly LoadedImporter[],
): Promise<void> {
  const { change, source, report } = context
  const importedModels = importers.flatMap(({ definition }) => Object.keys(definition.models))
  const importedApps = new Set(importedModels.filter((model) => !isCoreModel(model)).map(getApp))
  for (const model of [...source.unreadCounts.keys()].toSorted()) {
    const rows = source.unreadCounts.get(model) ?? 0
    if (rows > 0) noteModel(context, model, `${model}: ${rows}`, importedApps)
  }

  const accounts = new Map(
    await change.tuples<[string, number]>('SELECT service_id, count(*)::int FROM accounts GROUP BY 1'),
  )
  const unmanaged = SERVICE_MODELS.filter(({ id }) => accounts.has(id) && !findService(change.app, id))
  report.addNotes(
    'unmanaged_services',
    unmanaged.map(({ id, title }) => `${title}: ${accounts.get(id)}`),
  )
}
