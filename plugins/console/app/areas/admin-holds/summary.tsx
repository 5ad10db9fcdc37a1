import { graphql, type ResultOf } from '../../api/graphql.ts'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { Badge } from '../../ui/badge.tsx'
import { kindTexts } from './kinds.texts.ts'
import { texts } from './texts.ts'

export const HoldFields = graphql(`
  fragment HoldSummary on Hold {
    id
    kind
    name
    status
    openedAt
    decidedBy
    group {
      id
    }
    state {
      id
    }
    serviceId
    backendId
    lossId
    isBulk
    isAboutOrganizationGroups
    waitingCount
  }
`)

export type Hold = ResultOf<typeof HoldFields>

const TONES = {
  OPEN: 'warning',
  WAITING: 'warning',
  APPROVED: 'success',
  REJECTED: 'info',
  LAPSED: 'neutral',
  RELEASED: 'neutral',
} as const

/** Shows the status of a hold, or of one person in it. */
export function StatusBadge({ status }: { status: keyof typeof TONES }) {
  const t = useTexts(texts)
  return <Badge tone={TONES[status]}>{t.statuses[status]}</Badge>
}

/** A removal means something else for a group, a state, a service, a backend and a plugin's loss, so each has its own texts. */
function getWording({ kind, state, serviceId, backendId, lossId, isBulk }: Hold) {
  if (kind === 'GRANT') return 'grant'
  if (kind === 'DISAPPEARANCE') return 'disappearance'
  if (kind === 'ADDITION') return backendId ? 'backendAddition' : 'addition'
  if (backendId) return 'backendRemoval'
  if (lossId) return 'loss'
  if (isBulk) return 'bulkRemoval'
  if (serviceId) return 'closing'
  return state ? 'stateRemoval' : 'groupRemoval'
}

/** Returns a function that gives the texts for a hold of any kind. */
export function useHoldTexts() {
  const t = useTexts(texts)
  const kinds = useTexts(kindTexts)
  const pluginText = usePluginText()
  return (hold: Hold) => {
    const wording = kinds[getWording(hold)]
    const otherName = hold.isAboutOrganizationGroups ? t.organizationGroups : pluginText(hold.name)
    const name = hold.state ? t.ofState(hold.name) : hold.group ? hold.name : otherName
    const title = wording.title(name)
    return { ...wording, name, title, headline: t.headline(title, hold.waitingCount) }
  }
}
