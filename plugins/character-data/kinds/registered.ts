import { z } from '@muster-auth/sdk'
import { omit } from 'es-toolkit'
import { awaitData, type CharacterRecord } from '../evaluation/character-record.ts'
import { defineKind } from '../evaluation/define-kind.ts'
import { both, createFinding, either, type Finding } from '../evaluation/findings.ts'
import { createOptions } from '../evaluation/options.ts'
import { listSome } from '../evaluation/wording.ts'
import { PRIVATE_SECTIONS, SECTIONS, type Section } from '../sections.ts'

const options = createOptions('all')

const config = z.strictObject({
  sections: z.array(z.enum(PRIVATE_SECTIONS)).min(1).max(PRIVATE_SECTIONS.length).default(['skills']).meta({
    title: 'Data to share',
    description: 'A character is registered if it has granted access to all of this.',
  }),
  // A missing token is the very thing that this kind asks about, so there is nothing to assume about it.
  ...omit(options, ['missingData']),
  negate: options.negate.meta({ title: 'Negate', description: 'Pass those who have yet to register.' }),
  storedData: options.storedData.meta({
    title: 'When stored data counts',
    description:
      '"With token" asks only for the token. "While recent" asks for data that is not out of date instead, so a long outage of EVE fails everybody. "Always" asks for data of any age.',
  }),
  useImportedRegistration: z.boolean().default(false).meta({
    title: 'Accept a registration in Alliance Auth',
    description: 'The imported app’s record of the character counts in place of its imported data.',
  }),
  allowNoCharacters: z
    .boolean()
    .default(false)
    .meta({ title: 'Count a user without characters as registered' }),
})

const REGISTERED = createFinding(true, '{character} is registered')

function findRegistration(record: CharacterRecord, wanted: z.output<typeof config>): Finding {
  const { sections, storedData, useImportedRegistration } = wanted
  const findSection = (section: Section) =>
    storedData === 'withToken'
      ? (record.findMissingToken(section) ?? REGISTERED)
      : record.readHeader(section, ({ source }) =>
          source === 'eve' || !useImportedRegistration
            ? REGISTERED
            : (record.findMissingToken(section) ?? awaitData(section)),
        )
  const toFact = (finding: Finding): Finding => ({ ...finding, truth: finding.truth === true })

  const own = sections.map((section) => toFact(findSection(section))).reduce((a, b) => both(a, b))
  if (!useImportedRegistration) return own
  return either(own, toFact(record.readHeader('registration', () => REGISTERED)))
}

export const registered = defineKind({
  id: 'registered',
  title: 'Registered characters',
  description: 'The characters have granted access to their data in EVE.',
  config,
  getNeeds: ({ sections, useImportedRegistration }) => ({
    sections,
    readsRegistration: useImportedRegistration,
  }),
  readsOnlyHeaders: true,
  describeCondition: ({ sections }) => ({
    key: 'be registered ({sections})',
    values: { sections: listSome(sections.map((section) => ({ key: SECTIONS[section].title }))) },
  }),
  listNotes: ({ useImportedRegistration, allowNoCharacters }) => [
    ...(useImportedRegistration ? ['A registration in Alliance Auth counts too'] : []),
    ...(allowNoCharacters ? ['A user without characters counts as registered'] : []),
  ],
  prepare: (wanted) => [(record) => findRegistration(record, wanted)],
})
