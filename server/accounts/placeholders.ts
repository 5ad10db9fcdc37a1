import type { EmailStatus } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { containsText } from '../platform/database/search.ts'
import { nameKey } from '../platform/validation.ts'

const listPlaceholderSuffixes = ({ plugins }: App) =>
  plugins.all.flatMap(({ placeholderDomain }) => (placeholderDomain ? `@${nameKey(placeholderDomain)}` : []))

export const isPlaceholderEmail = (app: App, email: string | null | undefined): boolean =>
  listPlaceholderSuffixes(app).some((suffix) => nameKey(email ?? '').endsWith(suffix))

export function whereEmailStatus(app: App, statuses: readonly EmailStatus[]): Prisma.UserWhereInput {
  const placeholders = listPlaceholderSuffixes(app).map((suffix) => {
    const { contains: endsWith, mode } = containsText(suffix)
    return { email: { endsWith, mode } }
  })
  const conditions = {
    BLANK: [{ email: null }],
    PLACEHOLDER: placeholders,
    REAL: [{ email: { not: null }, NOT: placeholders }],
  }
  const OR = statuses.flatMap<Prisma.UserWhereInput>((status) => conditions[status])
  // Prisma drops an empty OR when it is nested, which would match everyone.
  return OR.length > 0 ? { OR } : { id: -1 }
}
