import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { History } from '../people/history.tsx'
import { AccountHeader } from './header.tsx'
import { texts } from './texts.ts'

export default function OwnHistory() {
  const t = useTexts(texts)
  return (
    <>
      <AccountHeader tab="history" />
      <History title={t.historyTitle} userId={useViewer().id} />
    </>
  )
}
