import type { EmailStatus } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { escapeWildcards } from '../platform/database/search.ts'
import { listNameKeys, nameKey } from '../platform/text.ts'

const listPlaceholderSuffixes = ({ plugins }: App) =>
  plugins.all.flatMap(({ placeholderDomain }) =>
    placeholderDomain ? listNameKeys(`@${placeholderDomain}`) : [],
  )

export const isPlaceholderEmail = (app: App, email: string | null | undefined): boolean =>
  listPlaceholderSuffixes(app).some((suffix) => nameKey(email ?? '').endsWith(suffix))

export function whereEmailStatus(app: App, statuses: readonly EmailStatus[]): Prisma.UserWhereInput {
  const placeholders = listPlaceholderSuffixes(app).map((suffix) => ({
    email: { endsWith: escapeWildcards(suffix), mode: 'insensitive' as const },
  }))
  const conditions = {
    BLANK: [{ email: null }],
    PLACEHOLDER: placeholders,
    REAL: [{ email: { not: null }, NOT: placeholders }],
  }
  const OR = statuses.flatMap<Prisma.UserWhereInput>((status) => conditions[status])
  // Prisma drops an empty OR when it is nested, which would match everyone.
  return OR.length > 0 ? { OR } : { id: -1 }
}
