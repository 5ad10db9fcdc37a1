import { graphql } from '../../api/graphql.ts'
import { mutate, ProblemFields } from '../../api/request.ts'
import { common } from '../../i18n/common.ts'
import { useTexts } from '../../i18n/texts.ts'
import { ActionButton } from '../../ui/action-button.tsx'
import { Card } from '../../ui/card.tsx'
import { Row, Rows } from '../../ui/rows.tsx'
import { texts } from './texts.ts'

const SetRenaming = graphql(
  `
    mutation SetServiceRenaming($input: SetServiceRenamingInput!) {
      setServiceRenaming(input: $input) {
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

export function Renaming({ serviceId, isEnabled }: { serviceId: string; isEnabled: boolean }) {
  const t = { ...useTexts(common), ...useTexts(texts) }
  const label = isEnabled ? t.turnRenamingOff : t.turnRenamingOn
  return (
    <Card title={t.renaming} flush>
      <Rows>
        <Row
          title={isEnabled ? t.renamingOn : t.renamingOff}
          actions={
            <ActionButton
              size="small"
              successMessage={t.saved}
              confirm={
                isEnabled ? undefined : { title: `${label}?`, message: t.turnRenamingOnMessage, label }
              }
              action={() => mutate(SetRenaming, { input: { serviceId, isEnabled: !isEnabled } })}
            >
              {label}
            </ActionButton>
          }
        />
      </Rows>
    </Card>
  )
}
