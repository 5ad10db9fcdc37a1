// Compares one account's roles and name with those that Alliance Auth gives it.
import type { App } from '../../platform/app.ts'
import { translatable } from '../../platform/message.ts'
import { nameKey } from '../../platform/text.ts'
import { DEFAULT_NICKNAME_TEMPLATE, formatNickname } from '../../services/accounts/nicknames.ts'
import { isRenamingEnabled } from '../../services/accounts/renaming.ts'
import { supportsTask } from '../../services/accounts/tasks.ts'
import { describeLostAccess } from '../../services/closing/pending.ts'
import { lacksAccess, loadManagedGroups, type DesiredState } from '../../services/desired-state/compute.ts'
import { listInstalledServices, type Service } from '../../services/registry.ts'
import type { Difference, DifferenceCause } from './difference.ts'
import type { ExportedAccount } from './exported-access.ts'
import type { Pairing } from './members.ts'

export interface ComparedService {
  readonly service: Service
  readonly isRenamed: boolean
  /** By the id of the state, or null for the default. */
  readonly templates: ReadonlyMap<number | null, string>
  readonly reservedNames: ReadonlySet<string>
}

/** Muster changes nothing on a service without a plugin, so only the installed ones are compared. */
export async function loadComparedServices(app: App): Promise<Map<string, ComparedService>> {
  const reservedNames = new Set((await loadManagedGroups(app.db)).reservedNames.map(nameKey))
  const services = new Map<string, ComparedService>()
  for (const service of listInstalledServices(app)) {
    const templates = await app.db.prisma.serviceNameTemplate.findMany({ where: { serviceId: service.id } })
    services.set(service.id, {
      service,
      isRenamed: supportsTask(service, 'nickname') && (await isRenamingEnabled(app.db, service.id)),
      templates: new Map(templates.map(({ stateId, template }) => [stateId, template])),
      reservedNames,
    })
  }
  return services
}

/** On Mumble, both systems write hyphens for spaces. */
const toRoleKey = (name: string) => name.replaceAll(' ', '-')

const due = (reason: DifferenceCause['reason']): DifferenceCause => ({ status: 'due', reason })

/** Nothing is sent during a trial, so on a service even a move that Muster has made is yet to come. */
const passOn = ({ status, reason, graceEndsAt }: DifferenceCause): DifferenceCause =>
  status === 'done' ? due(reason) : { status, reason, graceEndsAt }

function explainRole(pairing: Pairing | undefined): DifferenceCause {
  if (pairing?.cause) return passOn(pairing.cause)
  return pairing && pairing.exported?.name !== pairing.muster?.name
    ? due(translatable('It has another name in Muster.'))
    : due(translatable('Muster gives a role for the state and for each group, and no other.'))
}

function compareRoles(
  { reservedNames }: ComparedService,
  account: ExportedAccount,
  pairings: readonly Pairing[],
) {
  const isReserved = (name: string) => reservedNames.size > 0 && reservedNames.has(nameKey(name))
  const exportedKeys = new Set(account.roles.map(toRoleKey))
  const musterKeys = new Set(pairings.flatMap(({ muster }) => (muster ? toRoleKey(muster.name) : [])))
  const lost = account.roles.flatMap((role) => {
    if (musterKeys.has(toRoleKey(role))) return []
    const pairing = pairings.find(({ exported }) => exported && toRoleKey(exported.name) === toRoleKey(role))
    return { ...explainRole(pairing), exported: role, muster: null }
  })
  const gained = pairings.flatMap((pairing) => {
    const name = pairing.muster?.name
    if (name === undefined || exportedKeys.has(toRoleKey(name))) return []
    return { ...explainRole(pairing), exported: null, muster: name }
  })
  // Muster neither gives nor takes a role whose name is reserved.
  return [
    ...lost.filter(({ exported }) => !isReserved(exported)),
    ...gained.filter(({ muster }) => !isReserved(muster)),
  ]
}

function explainName(
  { service, templates }: ComparedService,
  { user }: DesiredState,
  exportedName: string | null,
) {
  const template = templates.get(Number(user.state.id)) ?? templates.get(null) ?? DEFAULT_NICKNAME_TEMPLATE
  const name = formatNickname(template, user, (text) => text)
  return name === exportedName
    ? translatable(
        'The template gives "{name}", which the plugin for {service} adapts to the names that it allows.',
        {
          name,
          service: service.title,
        },
      )
    : translatable('The template is "{template}".', { template })
}

interface ProjectedAccount {
  /** Undefined if the user has been deleted. */
  readonly desired: DesiredState | undefined
  readonly isClosingHeld: boolean
  readonly pairings: readonly Pairing[]
}

export function compareAccount(
  compared: ComparedService,
  account: ExportedAccount,
  { desired, isClosingHeld, pairings }: ProjectedAccount,
): Difference[] {
  const { service, isRenamed } = compared
  const serviceTitle = service.title
  const [state] = pairings
  // The projection has made such a move, so what follows from it waits for the same approval.
  const followsHeldMove = state?.cause?.status === 'held' && state.muster?.id === desired?.user.state.id
  if (!desired || lacksAccess(desired)) {
    const status = isClosingHeld || followsHeldMove ? 'held' : 'due'
    const reason = describeLostAccess(service, desired)
    return [
      { kind: 'account', serviceTitle, exported: account.name ?? serviceTitle, muster: null, status, reason },
    ]
  }

  const roles = supportsTask(service, 'groups') ? compareRoles(compared, account, pairings) : []
  const differences = roles.map((role): Difference => ({ kind: 'role', serviceTitle, ...role }))
  const { nickname } = desired.wanted
  if (isRenamed && nickname !== account.name) {
    const reason = explainName(compared, desired, account.name)
    const status = followsHeldMove ? 'held' : 'due'
    differences.push({ kind: 'name', serviceTitle, exported: account.name, muster: nickname, status, reason })
  }
  return differences
}
