import { difference } from 'es-toolkit'
import { KeyRound, Pencil } from 'lucide-react'
import { useState } from 'react'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { Card } from '../../ui/card.tsx'
import { DialogButton } from '../../ui/dialog-button.tsx'
import { FormDialog } from '../../ui/dialog.tsx'
import { Empty } from '../../ui/empty.tsx'
import { CheckboxField } from '../../ui/fields.tsx'
import { Loaded } from '../../ui/loaded.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { PermissionName, usePermissionCatalogue, usePermissionDescription } from './catalogue.tsx'
import { useChangeGrants, type GranteeKind } from './grants.ts'
import { texts } from './texts.ts'

interface Props {
  readonly title: string
  readonly kind: GranteeKind
  readonly id: string
  readonly granted: readonly string[]
}

function GrantsDialog({ title, kind, id, granted, onClose }: Props & { onClose: () => void }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const { can } = useViewer()
  const describe = usePermissionDescription()
  const catalogue = usePermissionCatalogue()
  const changeGrants = useChangeGrants()
  const [before] = useState(granted)
  const [selected, setSelected] = useState(granted)
  return (
    <FormDialog
      title={title}
      size="wide"
      submitLabel={t.save}
      onClose={onClose}
      onSubmit={() =>
        changeGrants(kind, id, {
          add: difference(selected, before),
          remove: difference(before, selected),
          successMessage: t.saved,
        })
      }
    >
      <p className="muted">{t.onlyOwn}</p>
      <Loaded query={catalogue}>
        {({ permissions: { nodes } }) => {
          const undeclared = difference(
            before,
            nodes.map(({ name }) => name),
          ).map((name) => ({ name, description: t.orphan }))
          return (
            <div className="grid">
              {[...nodes, ...undeclared].map(({ name, description }) => (
                <CheckboxField
                  key={name}
                  name={name}
                  label={name}
                  hint={describe({ name, description })}
                  isDisabled={!can(name)}
                  value={selected.includes(name)}
                  onChange={(isOn) => setSelected(isOn ? [...selected, name] : difference(selected, [name]))}
                />
              ))}
            </div>
          )
        }}
      </Loaded>
    </FormDialog>
  )
}

/** Lists the permissions that have been granted to a user, a group or a state. */
export function GrantsCard(props: Props) {
  const t = useTexts(texts)
  const { can } = useViewer()
  return (
    <Card
      title={props.title}
      flush
      actions={
        can('permissions.grant') && (
          <DialogButton
            size="small"
            icon={Pencil}
            dialog={(close) => <GrantsDialog {...props} onClose={close} />}
          >
            {t.change}
          </DialogButton>
        )
      }
    >
      {props.granted.length === 0 && <Empty icon={KeyRound} title={t.noneGranted} />}
      <Rows>
        {props.granted.map((name) => (
          <Row key={name} title={<PermissionName name={name} />} />
        ))}
      </Rows>
    </Card>
  )
}
