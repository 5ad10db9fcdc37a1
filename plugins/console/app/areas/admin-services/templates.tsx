import { Plus } from 'lucide-react'
import { graphql, type ResultOf } from '../../api/graphql.ts'
import { NAME_SOURCES } from '../../api/name-sources.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { SEE_COMMUNITY, useViewer } from '../../shell/session.ts'
import { Button } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { TextField } from '../../ui/fields.tsx'
import { useFields } from '../../ui/form.tsx'
import { NamePicker } from '../../ui/name-picker.tsx'
import { Table } from '../../ui/table.tsx'
import { requirePicked } from '../people/name-sources.ts'
import { texts } from './texts.ts'

export const TemplateFields = graphql(`
  fragment NameTemplates on Service {
    id
    nameTemplates {
      template
      state {
        id
        name
      }
    }
  }
`)
const SetTemplate = graphql(
  `
    mutation SetNameTemplate($input: SetServiceNameTemplateInput!) {
      setServiceNameTemplate(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

type Service = ResultOf<typeof TemplateFields>
type Template = Service['nameTemplates'][number]

const DEFAULT_TEMPLATE = '{characterName}'

/** The placeholders of a template, with example values for a fictional user. */
const SAMPLE_VALUES = new Map(
  Object.entries({
    characterName: 'Ada Vance',
    characterId: '90000001',
    corpName: 'Night Freight',
    corpTicker: 'NIFR',
    corpId: '98000001',
    allianceName: 'Far Reach',
    allianceTicker: 'REACH',
    allianceId: '99000001',
    allianceOrCorpName: 'Far Reach',
    allianceOrCorpTicker: 'REACH',
    username: 'ada',
    characterOrUsername: 'Ada Vance',
    stateName: 'Member',
  }),
)

const BRACES = /\{\{|\}\}|\{(\w+)\??(?::(?:([^{}])?([<>^]))?([1-9]\d{0,2})?(?:\.(\d{1,3}))?)?\}/gu

const renderExample = (template: string) =>
  template.replaceAll(
    BRACES,
    (whole, ...[name, fill = ' ', align, width = '0', length = 'Infinity']: (string | undefined)[]) => {
      if (!name) return whole.charAt(0)
      const value = SAMPLE_VALUES.get(name)?.slice(0, Number(length))
      if (value === undefined) return whole
      const padding = Math.max(Number(width) - value.length, 0)
      const before = align === '>' ? padding : align === '^' ? Math.floor(padding / 2) : 0
      return fill.repeat(before) + value + fill.repeat(padding - before)
    },
  )

/** Edits `existing`, or adds a template for a state that has none yet. */
function TemplateDialog({
  serviceId,
  existing,
  onClose,
}: {
  serviceId: string
  existing?: Template
  onClose: () => void
}) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { values, field } = useFields({
    stateId: existing?.state?.id ?? null,
    template: existing?.template ?? DEFAULT_TEMPLATE,
  })
  const template = field('template')
  const save = () =>
    mutate(SetTemplate, {
      input: {
        serviceId,
        ...values,
        stateId: existing ? values.stateId : requirePicked(values.stateId, 'stateId'),
      },
    })
  return (
    <FormDialog
      title={existing ? (existing.state?.name ?? t.everyState) : t.addTemplate}
      size="wide"
      submitLabel={t.save}
      successMessage={t.saved}
      onClose={onClose}
      onSubmit={save}
    >
      {!existing && <NamePicker {...field('stateId')} label={t.state} source={NAME_SOURCES.state} />}
      <TextField
        {...template}
        label={t.template}
        hint={values.template ? `${t.example}: ${renderExample(values.template)}` : t.emptyTemplate}
      />
      <fieldset className="chips" aria-label={t.placeholders}>
        {[...SAMPLE_VALUES.keys()].map((name) => (
          <Button
            key={name}
            size="small"
            onPress={() => template.onChange(`${values.template}{${name}}`)}
          >{`{${name}}`}</Button>
        ))}
      </fieldset>
      <p className="muted small">{t.templateHint}</p>
    </FormDialog>
  )
}

export function Templates({ service: { id, nameTemplates } }: { service: Service }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const canListStates = useViewer().can(...SEE_COMMUNITY)
  const rows = nameTemplates.some(({ state }) => !state)
    ? nameTemplates
    : [{ state: null, template: DEFAULT_TEMPLATE }, ...nameTemplates]
  return (
    <Card
      title={t.templates}
      description={t.templatesAbout}
      flush
      actions={
        canListStates && (
          <DialogButton
            size="small"
            icon={Plus}
            dialog={(close) => <TemplateDialog serviceId={id} onClose={close} />}
          >
            {t.addTemplate}
          </DialogButton>
        )
      }
    >
      <Table
        label={t.templates}
        rows={rows}
        rowKey={({ state }) => state?.id ?? ''}
        empty={null}
        columns={[
          { header: t.state, cell: ({ state }) => state?.name ?? t.everyState },
          { header: t.template, cell: ({ template }) => <code>{template}</code> },
          { header: t.example, cell: ({ template }) => renderExample(template) },
          {
            header: t.actions,
            kind: 'actions',
            cell: (row) => (
              <DialogButton
                size="small"
                aria-label={`${t.edit}: ${row.state?.name ?? t.everyState}`}
                dialog={(close) => <TemplateDialog serviceId={id} existing={row} onClose={close} />}
              >
                {t.edit}
              </DialogButton>
            ),
          },
        ]}
      />
    </Card>
  )
}
