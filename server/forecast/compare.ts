// Lists what one user gains and loses. Everything here is pure.
import type { NamedEntity } from '@muster-auth/sdk'
import { z } from 'zod'
import { fromStoredReason } from '../platform/database/stored-text.ts'
import type { TranslatableText } from '../platform/message.ts'
import type { UserAccess, UserProjection } from './project.ts'

export const FORECAST_KINDS = {
  LOGIN: 'Being able to log in at all. It is lost by deactivation or deletion.',
  STATE: 'A state.',
  GROUP: 'A group.',
  SUPERUSER: 'The superuser flag. The permissions that come with it are not listed one by one.',
  PERMISSION: 'A permission, by whatever path.',
  SERVICE_ACCOUNT: 'To lose it is to have an account closed. To gain it is to be allowed to open one.',
} as const

export type ForecastKind = keyof typeof FORECAST_KINDS

export interface ForecastChange extends NamedEntity {
  readonly userId: number
  readonly kind: ForecastKind
  readonly effect: 'GAIN' | 'LOSE' | 'GRACE'
  readonly reason: TranslatableText | undefined
  /** True if the reason quotes a filter, and so is only for auditors. */
  readonly quotesFilters: boolean
}

const named = (id: string, name = id): NamedEntity => ({ id, name })

const POSSESSIONS: Record<
  Exclude<ForecastKind, 'SERVICE_ACCOUNT'>,
  (user: UserAccess) => readonly NamedEntity[]
> = {
  LOGIN: ({ facts }) => (facts.isActive ? [named('login', 'Login')] : []),
  STATE: ({ facts }) => [facts.state],
  GROUP: ({ facts }) => facts.groups,
  SUPERUSER: ({ isSuperuser }) => (isSuperuser ? [named('superuser', 'Superuser')] : []),
  PERMISSION: ({ permissions }) => [...new Set(permissions)].map((name) => named(name)),
}

const membershipData = z.object({
  groupId: z.string(),
  reason: z.string(),
  translatableReason: z.unknown().optional(),
})

const subtract = (items: readonly NamedEntity[], others: readonly NamedEntity[]) =>
  items.filter(({ id }) => !others.some((other) => other.id === id))

export function compareUser(
  projection: UserProjection,
  serviceTitles: ReadonlyMap<string, string>,
): ForecastChange[] {
  const { before, after, events, decisions } = projection
  const changes: ForecastChange[] = []
  function add(kind: ForecastKind, effect: ForecastChange['effect'], items: readonly NamedEntity[]): void {
    for (const { id, name } of items) {
      const decision = kind === 'GROUP' ? decisions.findLast(({ rule }) => rule.group.id === id) : undefined
      const moves =
        kind === 'GROUP' ? events.flatMap(({ data }) => membershipData.safeParse(data).data ?? []) : []
      const move = moves.findLast(({ groupId }) => groupId === id)
      const reason = decision?.reason ?? (move && fromStoredReason(move))
      changes.push({
        userId: Number(before.facts.id),
        kind,
        id,
        name,
        effect,
        reason,
        quotesFilters: decision !== undefined,
      })
    }
  }

  for (const kind of ['LOGIN', 'STATE', 'GROUP', 'SUPERUSER', 'PERMISSION'] as const) {
    if (kind === 'PERMISSION' && (before.isSuperuser || after?.isSuperuser)) continue
    const [had, has] = [POSSESSIONS[kind](before), after ? POSSESSIONS[kind](after) : []]
    add(kind, 'LOSE', subtract(had, has))
    add(kind, 'GAIN', subtract(has, had))
  }
  const inGrace = decisions.filter(
    ({ action, gracesStarted }) => action === 'keep' && gracesStarted.length > 0,
  )
  add(
    'GROUP',
    'GRACE',
    inGrace
      .map(({ rule }) => rule.group)
      .filter(({ id }) => after?.facts.groups.some((group) => group.id === id)),
  )

  const toService = (id: string) => named(id, serviceTitles.get(id))
  const listAccounts = (user: UserAccess | undefined) =>
    user?.facts.serviceAccounts.map(({ serviceId }) => toService(serviceId)) ?? []
  add('SERVICE_ACCOUNT', 'LOSE', subtract(listAccounts(before), listAccounts(after)))
  add('SERVICE_ACCOUNT', 'GAIN', [...(after?.serviceIds.difference(before.serviceIds) ?? [])].map(toService))
  return changes
}
