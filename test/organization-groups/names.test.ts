import { expect, test } from 'vitest'
import { createNameTaker, formatOrganizationGroupName } from '../../server/groups/organizations/names.ts'

const naming = { prefix: 'Corp ', nameSource: 'name', spaceReplacement: ' ' }
const organization = { id: '98000001', name: 'Kiln Works', ticker: 'KI LN' }

test.each([
  [{}, {}, 'Corp Kiln Works'],
  [{ prefix: ' [C] ', nameSource: 'ticker', spaceReplacement: '_' }, {}, '[C]_KI_LN'],
  [{ spaceReplacement: '' }, {}, 'CorpKilnWorks'],
  [{ spaceReplacement: '$&' }, {}, 'Corp$&Kiln$&Works'],
  [{ prefix: '', nameSource: 'ticker' }, { ticker: '' }, 'Kiln Works'],
  [{ prefix: '' }, { name: '\u0001' }, '98000001'],
  [{}, { name: 'x'.repeat(254) }, `Corp ${'x'.repeat(135)}`],
])('the naming %j with %j gives its name', (rule, fields, name) => {
  expect(formatOrganizationGroupName({ ...naming, ...rule }, { ...organization, ...fields })).toBe(name)
})

test('a name that looks like a taken one gets the lowest free number', () => {
  const take = createNameTaker(['Fleet Leads', 'Fleet Leads (2)'])
  expect(['#fleet-leads', 'Fleet Leads.', 'Scouts', 'SCOUTS'].map(take)).toEqual([
    '#fleet-leads (3)',
    'Fleet Leads. (4)',
    'Scouts',
    'SCOUTS (2)',
  ])
})
