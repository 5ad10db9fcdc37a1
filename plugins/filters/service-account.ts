import { defineFilter, ref, z } from '@muster-auth/sdk'
import { checkEachUser, negate } from './results.ts'

export const serviceAccountFilter = defineFilter({
  id: 'service',
  name: 'Has a service account',
  description: 'The user has an account on a service.',
  config: z.strictObject({
    serviceId: ref.service().meta({ title: 'Service' }),
    negate,
  }),
  needs: ['serviceAccounts'],
  auditFilter: (users, config) =>
    checkEachUser(users, config, ({ serviceAccounts }) => {
      const check = serviceAccounts.some((account) => account.serviceId === config.serviceId)
      return { check, message: `${check ? 'Has an' : 'No'} account on ${config.serviceId}` }
    }),
})
