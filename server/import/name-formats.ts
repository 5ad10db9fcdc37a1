import { DEFAULT_NICKNAME_TEMPLATE } from '../services/accounts/nicknames.ts'
import { addNotesFromQuery, type ImportContext } from './context.ts'
import { loadStateFinder } from './keys.ts'
import { translatePythonFormat } from './python-formats.ts'
import { SERVICE_MODELS } from './service-models.ts'

/** Alliance Auth's defaults, where they differ from Muster's. */
export const DEFAULT_TEMPLATES = new Map(
  ['mumble', 'teamspeak3'].map((id) => [id, '[{corpTicker?}]{characterOrUsername}']),
)

/** Whether Alliance Auth renames people there is a setting, which the export does not have. */
const DISCORD = 'discord'

interface Template {
  readonly serviceId: string
  readonly stateId: number | null
  readonly template: string
}

const getServiceTitle = (serviceId: string) =>
  SERVICE_MODELS.find(({ id }) => id === serviceId)?.title ?? serviceId

const describeTarget = (serviceId: string, stateName = 'by default') =>
  `${getServiceTitle(serviceId)}, ${stateName}`

/** For each service and state, Alliance Auth takes the first row that lists the state. */
async function translateFormats(
  context: ImportContext,
  stateNames: ReadonlyMap<number | null, string>,
): Promise<Template[]> {
  const { source, report } = context
  const rows = source.getRows('services.nameformatconfig').toSorted((a, b) => Number(a.pk) - Number(b.pk))
  const findStates = await loadStateFinder(context, rows)
  const templates: Template[] = []
  const decided = new Set<string>()
  for (const row of rows) {
    const { service_name: serviceId, format, default_to_username: defaultsToUsername } = row.fields
    const result = /^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(serviceId)
      ? translatePythonFormat(format, defaultsToUsername)
      : { problem: 'no service in Muster can have this id' }
    for (const stateId of findStates(row)) {
      const key = `${stateId} ${serviceId}`
      if (decided.has(key)) continue
      decided.add(key)
      if ('template' in result) {
        templates.push({ serviceId, stateId, template: result.template })
        continue
      }
      const fallback = DEFAULT_TEMPLATES.get(serviceId) ?? DEFAULT_NICKNAME_TEMPLATE
      report.addNotes('untranslated_name_formats', [
        `${describeTarget(serviceId, stateNames.get(stateId))}: "${format}" becomes "${fallback}", because ${result.problem}`,
      ])
    }
  }
  return templates
}

/** Lists the services for which the export has accounts or formats. */
async function listExportedServiceIds({ change, source }: ImportContext): Promise<Set<string>> {
  const withAccounts = await change.tuples<[string]>('SELECT DISTINCT service_id FROM accounts')
  const withFormats = source.getRows('services.nameformatconfig').map(({ fields }) => fields.service_name)
  return new Set([...withAccounts.flat(), ...withFormats])
}

/** Lists the services on which Muster has begun to keep names in step. An untouched imported account has no `wanted`. */
async function listRenamingServiceIds({ change }: ImportContext): Promise<string[]> {
  const disabled = await change.prisma.disabledRenaming.findMany()
  const rows = await change.tuples<[string]>(
    'SELECT DISTINCT service_id FROM service_accounts WHERE wanted IS NOT NULL AND service_id <> ALL($1) ORDER BY 1',
    [disabled.map(({ serviceId }) => serviceId)],
  )
  return rows.flat()
}

/** Saves the name formats as templates, also for services that are not installed, and turns renaming off for Discord. */
export async function importNameFormats(context: ImportContext): Promise<void> {
  const { change, report, isCompletion } = context
  const { serviceNameTemplate, disabledRenaming } = change.prisma
  const stateNames = new Map<number | null, string>(
    await change.tuples<[number, string]>('SELECT id, name FROM states'),
  )
  const exportedIds = await listExportedServiceIds(context)
  const usedIds = (await change.tuples<[string]>('SELECT DISTINCT service_id FROM service_accounts')).flat()
  const existing = await serviceNameTemplate.findMany()

  function canSave({ serviceId, stateId, template }: Template): boolean {
    // The names on a service that only Muster has been running are none of the import's business.
    if (usedIds.includes(serviceId) && !exportedIds.has(serviceId)) return false
    // A state's template would take the place of the admin's default for the users in that state.
    const isSet = existing.some((own) => own.serviceId === serviceId && [stateId, null].includes(own.stateId))
    if (isSet)
      report.addNotes('kept_name_templates', [
        `${describeTarget(serviceId, stateNames.get(stateId))}: ${template}`,
      ])
    return !isSet
  }
  const defaults = Array.from(DEFAULT_TEMPLATES, ([serviceId, template]) => ({
    serviceId,
    stateId: null,
    template,
  }))
  const templates = [...defaults, ...(await translateFormats(context, stateNames))].filter(canSave)
  report.imported.nameTemplates = (await serviceNameTemplate.createMany({ data: templates })).count

  await addNotesFromQuery(
    context,
    'mumble_names',
    `SELECT display_name FROM accounts WHERE service_id = 'mumble' AND display_name ~ '[ '']' ORDER BY line`,
  )

  const renamingIds = isCompletion ? await listRenamingServiceIds(context) : []
  report.addNotes(
    'changing_names',
    renamingIds.filter((id) => templates.some(({ serviceId }) => serviceId === id)).map(getServiceTitle),
  )
  // An admin who has set a template since the import has asked for names too.
  const hasOwnTemplate = isCompletion && existing.some(({ serviceId }) => serviceId === DISCORD)
  if (!exportedIds.has(DISCORD) || renamingIds.includes(DISCORD) || hasOwnTemplate) return
  await disabledRenaming.createMany({ data: { serviceId: DISCORD }, skipDuplicates: true })
  report.addNotes('renaming_off', ['Discord'])
}
