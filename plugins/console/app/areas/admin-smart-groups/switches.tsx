import { graphql, type ResultOf } from '../../api/graphql.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { texts } from './texts.ts'

export const SwitchFields = graphql(`
  fragment Switches on SmartGroup {
    isAuto
    isEnabled
    requiresMain
    checkOnlyOnJoin
    allowGrace
    ignoreMissingFilters
    notifyOnAdd
    notifyOnGrace
    notifyOnRemove
  }
`)

export type Switches = ResultOf<typeof SwitchFields>

export const BEHAVIOUR_SWITCHES = [
  'isEnabled',
  'isAuto',
  'requiresMain',
  'allowGrace',
  'checkOnlyOnJoin',
  'ignoreMissingFilters',
] as const
export const NOTIFICATION_SWITCHES = ['notifyOnAdd', 'notifyOnGrace', 'notifyOnRemove'] as const

export function ModeBadge({ isAuto, isEnabled }: Pick<Switches, 'isAuto' | 'isEnabled'>) {
  const t = useTexts(texts)
  if (!isEnabled) return <Badge tone="warning">{t.off}</Badge>
  return <Badge tone={isAuto ? 'accent' : 'neutral'}>{isAuto ? t.automatic : t.byRequest}</Badge>
}
