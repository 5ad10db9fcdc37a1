import { X } from 'lucide-react'
import { useTexts } from '../../i18n/texts.ts'
import { Button, LinkButton } from '../../ui/button.tsx'
import { SelectField, TextField } from '../../ui/fields.tsx'
import { SearchField } from '../../ui/search-field.tsx'
import { useUrlState } from '../../ui/url-state.ts'
import { texts } from './texts.ts'

const OUTCOMES = ['SUCCEEDED', 'REFUSED', 'DENIED', 'FAILED', 'UNFINISHED'] as const
const TARGETS = [
  'USER',
  'GROUP',
  'STATE',
  'FILTER',
  'CHARACTER',
  'SERVICE',
  'API_TOKEN',
  'ORGANIZATION_GROUP_RULE',
] as const

/** Returns the start of the day that is `daysLater` days after `day`, in the browser's time zone. */
function getStartOfDay(day: string, daysLater = 0): string | null {
  const date = new Date(`${day}T00:00`)
  date.setDate(date.getDate() + daysLater)
  return /^\d{4}-\d\d-\d\d$/.test(day) && date.getFullYear() < 9999 ? date.toISOString() : null
}

function useFilter(name: string) {
  const [value, onChange] = useUrlState(name)
  return { name, value, onChange }
}

/** Reads the filters from the URL, and returns them as form fields and as the arguments of `auditLog`. */
export function useFilters() {
  const fields = {
    actor: useFilter('actor'),
    action: useFilter('action'),
    address: useFilter('address'),
    outcome: useFilter('outcome'),
    target: useFilter('target'),
    token: useFilter('token'),
    since: useFilter('since'),
    until: useFilter('until'),
  }
  const [type, ...id] = fields.target.value.split(':')
  const targetType = TARGETS.find((each) => each === type)
  const outcome = OUTCOMES.find((each) => each === fields.outcome.value)
  const actions = fields.action.value
    .split(',')
    .map((action) => action.trim())
    .filter(Boolean)
  return {
    fields,
    isAnySet: Object.values(fields).some(({ value }) => value !== ''),
    variables: {
      actorName: fields.actor.value.trim() || null,
      actions: actions.length > 0 ? actions : null,
      address: fields.address.value.trim() || null,
      outcomes: outcome && [outcome],
      targetType,
      targetId: (targetType && id.join(':')) || null,
      tokenId: fields.token.value || null,
      since: getStartOfDay(fields.since.value),
      until: getStartOfDay(fields.until.value, 1),
    },
  }
}

export function Filters({ fields, variables, isAnySet }: ReturnType<typeof useFilters>) {
  const t = useTexts(texts)
  const { targetType, targetId } = variables
  return (
    <search className="stack tight">
      <div className="field-grid">
        <SearchField {...fields.actor} label={t.actorFilter} />
        <SearchField {...fields.action} label={t.actionFilter} />
        <SearchField {...fields.address} label={t.address} />
      </div>
      <div className="field-grid paired">
        <SelectField
          {...fields.outcome}
          label={t.outcome}
          options={[
            { value: '', label: t.any },
            ...OUTCOMES.map((value) => ({ value, label: t.outcomes[value] })),
          ]}
        />
        <SelectField
          {...fields.target}
          value={targetType ?? ''}
          label={t.target}
          options={[
            { value: '', label: t.any },
            ...TARGETS.map((value) => ({ value, label: t.targets[value] })),
          ]}
        />
        <TextField {...fields.since} type="date" label={t.since} />
        <TextField {...fields.until} type="date" label={t.until} />
      </div>
      {isAnySet && (
        <div className="row">
          {targetType && targetId && (
            <Button size="small" icon={X} onPress={() => fields.target.onChange('')}>
              {t.targets[targetType]} #{targetId}
            </Button>
          )}
          {fields.token.value && (
            <Button size="small" icon={X} onPress={() => fields.token.onChange('')}>
              {t.targets.API_TOKEN} #{fields.token.value}
            </Button>
          )}
          <LinkButton size="small" variant="quiet" href="/admin/audit-log">
            {t.clear}
          </LinkButton>
        </div>
      )}
    </search>
  )
}
