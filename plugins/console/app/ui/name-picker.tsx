import { useQuery, useQueryClient } from '@tanstack/react-query'
import type { NameSource } from '../api/name-sources.ts'
import type { FieldProps } from './fields.tsx'
import { Chip, Picker } from './picker.tsx'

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

function NameChip({ source, id, onRemove }: { source: NameSource; id: string; onRemove?: () => void }) {
  return <Chip name={useName(source, id)} onRemove={onRemove} />
}

/** Lets the user pick any number of objects by name. The value is the list of their ids. */
export function NamesPicker(props: FieldProps<string[]> & { source: NameSource }) {
  const client = useQueryClient()
  return (
    <Picker
      {...props}
      getId={(id) => id}
      onPick={({ id, name }) => {
        client.setQueryData(getNameKey(props.source, id), name)
        return id
      }}
      renderChip={(id, onRemove) => <NameChip source={props.source} id={id} onRemove={onRemove} />}
    />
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
