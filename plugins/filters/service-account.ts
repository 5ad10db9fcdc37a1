import { defineFilter, ref, z } from '@muster-auth/sdk'
import { chooseSentence } from './messages.ts'
import { checkEachUser, negate } from './results.ts'

const SENTENCES = ['Needs an account on {service}', 'Must have no account on {service}'] as const

export const serviceAccountFilter = defineFilter({
  id: 'service',
  name: 'Has a service account',
  description: 'The user has an account on a service.',
  config: z.strictObject({
    serviceId: ref.service().meta({ title: 'Service' }),
    negate,
  }),
  needs: ['serviceAccounts'],
  describe: (config, { nameOf }) =>
    chooseSentence(SENTENCES, config, { service: nameOf('service', config.serviceId) }),
  auditFilter(users, config) {
    const values = { service: config.serviceId }
    const passed = { check: true, message: { key: 'Has an account on {service}', values } }
    const failed = { check: false, message: { key: 'No account on {service}', values } }
    return checkEachUser(users, config, ({ serviceAccounts }) =>
      serviceAccounts.some(({ serviceId }) => serviceId === config.serviceId) ? passed : failed,
    )
  },
})
