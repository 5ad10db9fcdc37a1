import { Flag, Plug, Unplug, UserMinus, UserPlus } from 'lucide-react'
import { usePluginText } from '../../i18n/plugins.ts'
import { useTexts } from '../../i18n/texts.ts'
import { FilterResults } from '../../ui/outcome.tsx'
import { Row } from '../../ui/rows.tsx'
import { DateTime } from '../../ui/time.tsx'
import type { HistoryChange } from './history-page.ts'
import { UserLink } from './person.tsx'
import { texts } from './texts.ts'

/** Shows one change with its reason. In a group's history, `namesUser` puts the user in the place of the group. */
export function HistoryRow({ change, namesUser }: { change: HistoryChange; namesUser: boolean }) {
  const t = useTexts(texts)
  const pluginText = usePluginText()
  const { reason, actorName, createdAt } = change

  function describe() {
    if ('newStateName' in change)
      return { Icon: Flag, tone: 'info', title: t.changedState(change.oldStateName, change.newStateName) }
    if ('opened' in change) {
      const service = pluginText(change.service.title)
      return change.opened
        ? { Icon: Plug, tone: 'success', title: t.openedAccount(service) }
        : { Icon: Unplug, tone: 'danger', title: t.closedAccount(service) }
    }
    const { joined, user, group } = change
    const title = namesUser ? (
      <>
        <UserLink user={user} search={`?group=${group.id}`} />
        <span>{joined ? t.joined : t.left}</span>
      </>
    ) : (
      (joined ? t.joinedGroup : t.leftGroup)(group.name)
    )
    return joined ? { Icon: UserPlus, tone: 'success', title } : { Icon: UserMinus, tone: 'danger', title }
  }

  const { Icon, tone, title } = describe()
  const filterResults = ('filterResults' in change && change.filterResults) || []
  return (
    <Row
      leading={
        <span className="icon-tile" data-tone={tone}>
          <Icon />
        </span>
      }
      title={title}
    >
      <p>{reason.text}</p>
      <p>
        <DateTime at={createdAt} />
        {actorName && !reason.text.endsWith(` ${actorName}.`) && ` · ${actorName}`}
      </p>
      {filterResults.length > 0 && (
        <details className="more">
          <summary>{t.resultsThen}</summary>
          <FilterResults results={filterResults} />
        </details>
      )}
    </Row>
  )
}
