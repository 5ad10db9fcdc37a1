import { keepPreviousData, useQuery } from '@tanstack/react-query'
import { ChevronsUpDown, X } from 'lucide-react'
import { Fragment, useState, type ReactNode } from 'react'
import { Button, ComboBox, Input, Label, ListBox, ListBoxItem, Popover, Text } from 'react-aria-components'
import type { Named } from '../api/name-sources.ts'
import { toProblems } from '../api/request.ts'
import { common } from '../i18n/common.ts'
import { useProblemText } from '../i18n/problems.ts'
import { useTexts } from '../i18n/texts.ts'
import { useField, type FieldProps } from './fields.tsx'
import { useDebounced } from './search-field.tsx'
import { texts } from './texts.ts'

export function Chip({ name, onRemove }: { name: string; onRemove: (() => void) | undefined }) {
  const t = useTexts(common)
  return (
    <li className="chip">
      {name}
      {onRemove && (
        <button type="button" aria-label={t.removeNamed(name)} onClick={onRemove}>
          <X />
        </button>
      )}
    </li>
  )
}

interface Suggestion extends Named {
  /** A second line, which tells apart things with the same name. */
  readonly detail?: string | undefined
}

interface Props<Value, Found> extends FieldProps<Value[]> {
  /** The `key` separates its results from those of other sources in the query cache. */
  readonly source: { readonly key: string; search(text: string): Promise<readonly Found[]> }
  /** Returns the value to add for what the user has picked. */
  readonly onPick: (found: Found) => Value
  /** Returns the `id` of the suggestion that a value came from. */
  readonly getId: (value: Value) => string
  readonly renderChip: (value: Value, onRemove: (() => void) | undefined) => ReactNode
}

/** A combo box that searches while the user types, with a chip for each value that was picked. */
export function Picker<Value, Found extends Suggestion>(props: Props<Value, Found>) {
  const { source, value: values, isDisabled } = props
  const t = { ...useTexts(common), ...useTexts(texts) }
  const problemText = useProblemText()
  const { control, notes, change } = useField(props)
  const [text, setText] = useState('')
  const [isFocused, setFocused] = useState(false)
  const search = useDebounced(text.trim())
  const searchQuery = useQuery({
    queryKey: ['names', source.key, search],
    queryFn: () => source.search(search),
    // A search may be slow, and every action waits for the queries that are enabled.
    enabled: isFocused,
    placeholderData: keepPreviousData,
  })
  const ids = values.map(props.getId)
  const options = searchQuery.data?.filter(({ id }) => !ids.includes(id)) ?? []

  function getEmptyText(): string {
    if (searchQuery.isFetching || search !== text.trim()) return t.loading
    if (searchQuery.error) return toProblems(searchQuery.error).map(problemText).join(' ')
    return search ? t.nothingFound : t.typeToSearch
  }

  function pick(key: unknown) {
    const picked = options.find(({ id }) => id === key)
    setText('')
    if (picked) change([...values, props.onPick(picked)])
  }

  return (
    <div className="field" data-field={props.name}>
      <ComboBox
        className="field"
        items={options}
        // The list closes only when this value changes. Picked items are not among the options, so the input stays
        // empty.
        value={ids.at(-1) ?? null}
        onChange={pick}
        inputValue={text}
        onInputChange={setText}
        onFocusChange={setFocused}
        isDisabled={isDisabled}
        isInvalid={control['aria-invalid']}
        aria-describedby={control['aria-describedby']}
        validationBehavior="aria"
        allowsEmptyCollection
      >
        <Label>
          {props.label}
          {props.isOptional && <span className="optional"> ({t.optional})</span>}
        </Label>
        <div className="combo">
          <Input className="input" placeholder={t.typeToSearch} />
          <Button>
            <ChevronsUpDown />
          </Button>
        </div>
        <Popover className="popover">
          <ListBox<Found> renderEmptyState={() => <p className="muted">{getEmptyText()}</p>}>
            {({ name, detail }) => (
              <ListBoxItem textValue={name}>
                <Text slot="label">{name}</Text>
                {detail && <Text slot="description">{detail}</Text>}
              </ListBoxItem>
            )}
          </ListBox>
        </Popover>
      </ComboBox>
      {values.length > 0 && (
        <ul className="chips" aria-label={props.label}>
          {values.map((value, index) => (
            <Fragment key={ids[index]}>
              {props.renderChip(value, isDisabled ? undefined : () => change(values.toSpliced(index, 1)))}
            </Fragment>
          ))}
        </ul>
      )}
      {notes}
    </div>
  )
}
