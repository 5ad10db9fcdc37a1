import { NAME_SOURCES_WITH_EVE_IDS } from '../../../api/name-sources.ts'
import { common } from '../../../i18n/common.ts'
import { usePluginText } from '../../../i18n/plugins.ts'
import { useTexts } from '../../../i18n/texts.ts'
import { NumberField, SelectField, TextField } from '../../../ui/fields.tsx'
import { createDefaults } from '../../../ui/schema/json-schema.ts'
import { SchemaFields } from '../../../ui/schema/schema-fields.tsx'
import { findFilter, findKind, findTermsKey } from '../catalogue.ts'
import type { FilterValues } from './draft.ts'
import { texts } from './texts.ts'
import type { Draft } from './use-draft.ts'

interface Props {
  readonly draft: Draft
  readonly id: string
  readonly filter: FilterValues
  /**
   * Whether the filter is inside another filter. Grace periods and descriptions apply only to a group's top-level
   * filters.
   */
  readonly isTerm: boolean
}

/** The form of one filter, without its terms. */
export function FilterFields({ draft, id, filter, isTerm }: Props) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const pluginText = usePluginText()
  const { catalogue } = draft
  const kind = findKind(catalogue, filter)
  const stored = findFilter(catalogue, id)
  const field = <Name extends keyof FilterValues>(name: Name) => ({
    name: `filters.${id}.${name}`,
    value: filter[name],
    onChange: (value: FilterValues[Name]) => draft.setFilter(id, { [name]: value }),
  })

  return (
    <div className="filter-fields">
      <TextField {...field('name')} label={t.name} hint={t.nameHint} />
      {stored && !findKind(catalogue, stored) && (
        <SelectField
          {...field('kind')}
          label={t.replaceKind}
          hint={t.replaceKindHint}
          options={[
            { value: stored.kind, label: stored.kind },
            ...catalogue.filterKinds.map((each) => ({ value: each.id, label: pluginText(each.name) })),
          ]}
          onChange={(next) => {
            const schema = findKind(catalogue, { kind: next })?.configSchema
            draft.setFilter(id, { kind: next, config: schema ? createDefaults(schema) : stored.config })
          }}
        />
      )}
      {kind && (
        <SchemaFields
          key={kind.id}
          {...field('config')}
          schema={kind.configSchema}
          sources={NAME_SOURCES_WITH_EVE_IDS}
          except={findTermsKey(kind)}
        />
      )}
      {!isTerm && (
        <>
          <NumberField
            {...field('graceDays')}
            label={t.graceDays}
            hint={t.graceDaysHint}
            min={0}
            onChange={(days) => draft.setFilter(id, { graceDays: Math.round(days ?? 0) })}
          />
          <TextField {...field('description')} label={t.description} isOptional />
        </>
      )}
    </div>
  )
}
