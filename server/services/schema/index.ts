import type { Builder } from '../../platform/graphql/builder.ts'
import { accountSchema } from './accounts.ts'
import { manageSchema } from './manage.ts'
import { ownAccountSchema } from './own-account.ts'
import { serviceTypeSchema } from './services.ts'

export function serviceSchema(builder: Builder): void {
  const Account = accountSchema(builder)
  serviceTypeSchema(builder, Account)
  ownAccountSchema(builder)
  manageSchema(builder, Account)
}
