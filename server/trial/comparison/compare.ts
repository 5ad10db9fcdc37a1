// Compares what each user of the export would have after going live with what they have in Alliance Auth.
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { translatable } from '../../platform/message.ts'
import { projectGoLive, type ProjectedBatch } from '../project.ts'
import { compareAccount, loadComparedServices, type ComparedService } from './accounts.ts'
import { loadGroupCauses, loadStateCauses } from './causes.ts'
import type { Difference } from './difference.ts'
import { loadDeletedExportedUsers, loadExportedUsers, type ExportedUserRow } from './exported-access.ts'
import { listPairingDifferences, pairWithExport } from './members.ts'

export interface ComparedUser {
  readonly userId: number
  readonly username: string
  readonly isDeleted: boolean
  readonly differences: readonly Difference[]
}

export interface Comparison {
  readonly exportedUserCount: number
  /** The users who have a difference, in the order of their ids. */
  readonly users: readonly ComparedUser[]
  /** The titles of the services that have accounts and no plugin. */
  readonly uncomparedServices: readonly string[]
}

type Services = ReadonlyMap<string, ComparedService>

function compareUsernames(exported: string, muster: string): Difference[] {
  if (exported === muster) return []
  const reason =
    muster.replace(/_\d+$/, '') === exported
      ? translatable('Another user had this name.')
      : translatable('The user was renamed in Muster.')
  return [{ kind: 'name', exported, muster, status: 'done', reason }]
}

async function compareBatch(app: App, services: Services, batch: ProjectedBatch): Promise<ComparedUser[]> {
  const users = new Map(
    batch.projections.flatMap(({ after }) => (after ? [[Number(after.facts.id), after.facts]] : [])),
  )
  const stateCauses = await loadStateCauses(app, batch)
  const groupCauses = await loadGroupCauses(app, batch, stateCauses)
  return (await loadExportedUsers(app.db, [...users.keys()])).flatMap(({ userId, username, access }) => {
    const user = users.get(userId)
    if (!user) return []
    const causes = { state: stateCauses.get(userId), groups: groupCauses.get(userId) }
    const pairings = pairWithExport(access, user, causes, batch.rehearsed.ruleSet.catalogue.groups)
    const onServices = batch.services.flatMap(({ service: { id }, desiredStates }) => {
      const [compared, desired] = [services.get(id), desiredStates.get(userId)]
      const account = access.accounts.find(({ serviceId }) => serviceId === id)
      const isClosingHeld = batch.held.get(`service:${id}`)?.has(userId) ?? false
      return compared && account && desired
        ? compareAccount(compared, account, { desired, isClosingHeld, pairings })
        : []
    })
    const differences = [
      ...listPairingDifferences(pairings),
      ...compareUsernames(username, user.username),
      ...onServices,
    ]
    return differences.length > 0 ? { userId, username: user.username, isDeleted: false, differences } : []
  })
}

function compareDeletedUser(services: Services, { userId, username, access }: ExportedUserRow): ComparedUser {
  const reason = translatable('The user was deleted.')
  const closings = access.accounts.flatMap((account) => {
    const compared = services.get(account.serviceId)
    return compared
      ? compareAccount(compared, account, { desired: undefined, isClosingHeld: false, pairings: [] })
      : []
  })
  const state = { kind: 'state', exported: access.state.name, muster: null, status: 'done', reason } as const
  return { userId, username, isDeleted: true, differences: [state, ...closings] }
}

/** It changes nothing, and asks no service. */
export async function compareWithExport(app: App, actor: Actor): Promise<Comparison> {
  const services = await loadComparedServices(app)
  const { findings } = await projectGoLive(app, actor, (batch) => compareBatch(app, services, batch))
  const deleted = (await loadDeletedExportedUsers(app.db)).map((row) => compareDeletedUser(services, row))
  const uncompared = await app.db.prisma.service.findMany({
    where: { id: { notIn: [...services.keys()] }, accounts: { some: {} } },
    orderBy: { id: 'asc' },
  })
  return {
    exportedUserCount: await app.db.prisma.exportedUser.count(),
    users: [...findings, ...deleted].toSorted((a, b) => a.userId - b.userId),
    uncomparedServices: uncompared.map(({ title }) => title),
  }
}
