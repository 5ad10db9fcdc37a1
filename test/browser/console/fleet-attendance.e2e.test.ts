import { defineMutation, definePage, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { fleetAttendance } from '../../../plugins/fleet-attendance/index.ts'
import { DAY } from '../../../server/platform/time.ts'
import { startEngine } from '../../smart-groups/support.ts'
import { describeConsole, PASSWORD } from '../../support/console.ts'
import { fill, heading, press } from './support.ts'

const enterCode = defineMutation({
  name: 'enterCode',
  description: '',
  guard: 'public',
  input: z.object({ code: z.string() }),
  output: z.object({ redirectTo: z.string() }),
  resolve: ({ code }, { session }) => session.completeStep(() => code === '1234'),
})
const codePage = definePage({
  id: 'code',
  title: 'Your code',
  guard: 'public',
  isInMenu: false,
  render: () => [{ type: 'form', mutation: enterCode, submitLabel: 'Go on' }],
})
const secondStep = definePlugin({
  id: 'second-step',
  mutations: [enterCode],
  pages: [codePage],
  hooks: { before_session: (_login, { urlFor }) => ({ stepUrl: urlFor(codePage) }) },
})

describeConsole('fleet attendance', (open) => {
  test('a commander logs in with a further step and records a fleet, which counts until it is too old', async () => {
    const server = await startEngine({ plugins: [fleetAttendance(), secondStep] })
    const { community, smartGroup, members, admin, clock } = server
    await community.user('ada', ['home'])
    const commander = await community.user('fc', [], { permissions: ['fleet-attendance.record'] })
    await admin.mutate('setUserPassword', { userId: commander.id, password: PASSWORD })
    const group = await smartGroup('Active', [
      await community.filter('fleet-attendance.attended', { days: 7 }),
    ])

    const page = await open(server, { path: '/apps/fleet-attendance/fleets' })
    await page.locator('input[name=identifier]').fill('fc')
    await fill(page, { Password: PASSWORD })
    await press(page, 'Log in')
    await heading(page, 'Your code')
    await fill(page, { Code: '1234' })
    await press(page, 'Go on')

    await heading(page, 'Fleets')
    await fill(page, { 'Name of the fleet': 'Home defence', Characters: 'Ada 1\nStranger' })
    await press(page, 'Record')
    await page.getByRole('dialog').getByText('Stranger').waitFor()
    await press(page, 'Done')
    await page.getByRole('row', { name: 'Home defence' }).waitFor()
    expect(await members(group)).toEqual(['ada'])

    clock.advance(7 * DAY)
    expect(await members(group)).toEqual([])
  })
})
