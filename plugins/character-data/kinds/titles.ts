import { z } from '@muster-auth/sdk'
import { defineKind } from '../evaluation/define-kind.ts'
import { createFinding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listAlternatives } from '../evaluation/wording.ts'
import { affiliationFields, describeAffiliations, findElsewhere } from './affiliation.ts'
import { eveName, MAX_LIST_LENGTH } from './fields.ts'

const title = z
  .strictObject({
    // Each corporation numbers its own titles.
    id: z
      .string()
      .regex(/^[1-9]\d{0,14}:\d{1,10}$/, 'Expected the ids of a corporation and its title, as in 98000001:4'),
    name: eveName,
    corporationName: eveName,
  })
  .meta({ 'x-search': 'findEveTitles' })

const config = z
  .strictObject({
    titles: z.array(title).max(MAX_LIST_LENGTH).default([]).meta({
      title: 'Titles',
      description: 'One of them is enough. A title that is picked here still counts after it is renamed.',
    }),
    titleNames: z.array(eveName).max(MAX_LIST_LENGTH).default([]).meta({
      title: 'Names of titles',
      description: 'A title with exactly this name counts in each of the corporations or alliances below.',
      'x-multiline': true,
    }),
    ...affiliationFields,
    ...createOptions('any'),
  })
  .refine(({ titles, titleNames }) => titles.length + titleNames.length > 0, {
    path: ['titles'],
    message: 'Add at least one title.',
  })
  .refine(
    ({ titleNames, corporationIds, allianceIds }) =>
      titleNames.length === 0 || corporationIds.length + allianceIds.length > 0,
    {
      path: ['corporationIds'],
      message:
        'List corporations or alliances, because anybody can found a corporation with a title of that name.',
    },
  )

const listTitles = ({ titles, titleNames }: z.output<typeof config>) => ({
  titles: listAlternatives([
    ...titles.map(({ name, corporationName }) => `${name} (${corporationName})`),
    ...titleNames,
  ]),
})

export const titles = defineKind({
  id: 'titles',
  title: 'Corporation titles',
  description: 'A character has one of the listed titles in its corporation.',
  config,
  getNeeds: () => ({ sections: ['titles'] }),
  describeCondition: (wanted, nameOf) =>
    describeAffiliations({ key: 'have the title {titles}', values: listTitles(wanted) }, wanted, nameOf),
  prepare(wanted) {
    const has = createFinding(true, '{character} has the title {titles}', listTitles(wanted))
    const lacks = createFinding(false, '{character} does not have the title {titles}', listTitles(wanted))
    const ids = new Set(wanted.titles.map(({ id }) => id))
    const names = new Set(wanted.titleNames)
    const titleOwners = { corporationIds: names.size > 0 ? [] : [...ids].flatMap((id) => id.split(':', 1)) }
    return [
      (record) =>
        findElsewhere(record.character, wanted) ??
        findElsewhere(record.character, titleOwners) ??
        record.read('titles', (held) =>
          held.some(({ id, name }) => ids.has(`${record.character.corporation.id}:${id}`) || names.has(name))
            ? has
            : lacks,
        ),
    ]
  },
})
