import { keepPreviousData, useQuery, useQueryClient } from '@tanstack/react-query'
import { ChevronsUpDown, X } from 'lucide-react'
import { useState } from 'react'
import { Button, ComboBox, Input, Label, ListBox, ListBoxItem, Popover } from 'react-aria-components'
import type { NameSource } from '../api/name-sources.ts'
import { toProblems } from '../api/request.ts'
import { common } from '../i18n/common.ts'
import { useProblemText } from '../i18n/problems.ts'
import { useTexts } from '../i18n/texts.ts'
import { useField, type FieldProps } from './fields.tsx'
import { useDebounced } from './search-field.tsx'
import { texts } from './texts.ts'

const getNameKey = (source: NameSource, id: string) => ['name', source.key, id]

/** Looks up a name by id. It returns `#id` while the name loads, and if the object is deleted or hidden. */
export function useName(source: NameSource, id: string): string {
  const { data } = useQuery({
    queryKey: getNameKey(source, id),
    queryFn: async () => (await source.find(id))?.name ?? null,
    staleTime: 60_000,
  })
  return data ?? `#${id}`
}

function Chip({ source, id, onRemove }: { source: NameSource; id: string; onRemove?: () => void }) {
  const t = useTexts(common)
  const name = useName(source, id)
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

/** Lets the user pick any number of objects by name. The value is the list of their ids. */
export function NamesPicker(props: FieldProps<string[]> & { source: NameSource }) {
  const { source, value: ids, isDisabled } = props
  const t = { ...useTexts(common), ...useTexts(texts) }
  const problemText = useProblemText()
  const client = useQueryClient()
  const { control, notes, change } = useField(props)
  const [text, setText] = useState('')
  const [wasFocused, setWasFocused] = useState(false)
  const search = useDebounced(text.trim())
  const searchQuery = useQuery({
    queryKey: ['names', source.key, search],
    queryFn: () => source.search(search),
    enabled: wasFocused,
    placeholderData: keepPreviousData,
  })
  const options = searchQuery.data?.filter(({ id }) => !ids.includes(id)) ?? []
  const emptyText = searchQuery.error
    ? toProblems(searchQuery.error).map(problemText).join(' ')
    : searchQuery.isFetching || search !== text.trim()
      ? t.loading
      : t.nothingFound

  function pick(key: unknown) {
    const picked = options.find(({ id }) => id === key)
    setText('')
    if (!picked) return
    client.setQueryData(getNameKey(source, picked.id), picked.name)
    change([...ids, picked.id])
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
        onFocus={() => setWasFocused(true)}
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
          <ListBox<(typeof options)[number]> renderEmptyState={() => <p className="muted">{emptyText}</p>}>
            {({ name }) => <ListBoxItem textValue={name}>{name}</ListBoxItem>}
          </ListBox>
        </Popover>
      </ComboBox>
      {ids.length > 0 && (
        <ul className="chips" aria-label={props.label}>
          {ids.map((id) => (
            <Chip
              key={id}
              source={source}
              id={id}
              onRemove={isDisabled ? undefined : () => change(ids.filter((other) => other !== id))}
            />
          ))}
        </ul>
      )}
      {notes}
    </div>
  )
}

/** Lets the user pick one object by name. The value is its id, or null if nothing is picked. */
export function NamePicker({
  value,
  onChange,
  ...props
}: FieldProps<string | null> & { source: NameSource }) {
  return (
    <NamesPicker {...props} value={value ? [value] : []} onChange={(ids) => onChange(ids.at(-1) ?? null)} />
  )
}
