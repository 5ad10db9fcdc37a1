import { graphql } from '../../api/graphql.ts'
import { useQuery } from '../../api/query.ts'
import { useTexts } from '../../i18n/texts.ts'
import { useViewer } from '../../shell/session.ts'
import { LinkButton } from '../../ui/button.tsx'
import { Card } from '../../ui/card.tsx'
import { Copyable } from '../../ui/copyable.tsx'
import { texts } from './first-steps.texts.ts'

const Installation = graphql(`
  query Installation {
    users(first: 0) {
      totalCount
    }
    loginBackends {
      id
      title
    }
  }
`)

const CONFIGURATION = `import { defineConfig } from 'muster-auth'
import { eve } from 'muster-auth/plugins/eve'

export default defineConfig({
  publicUrl: '${location.origin}',
  plugins: [
    eve({ clientId: '…', contactEmail: '…' }),
  ],
})`

/**
 * Shows setup instructions to the superuser of an installation that has no other user yet. Other viewers see
 * nothing.
 */
export function FirstSteps() {
  const t = useTexts(texts)
  const { isSuperuser } = useViewer()
  const { data } = useQuery(Installation, {}, { enabled: isSuperuser })
  if (!data || data.users.totalCount > 1) return null

  return (
    <Card title={t.title} description={t.intro}>
      <div className="first-steps">
        <div>
          <h3>{t.importTitle}</h3>
          <p className="muted small">{t.importHint}</p>
          <Copyable label={t.command} value="muster import allianceauth export.json.gz --dry-run" />
          <p className="muted small">{t.importNext}</p>
        </div>
        <div>
          <h3>{t.loginTitle}</h3>
          <p className="muted small">
            {t.loginHint(data.loginBackends.map(({ title }) => title).join(', '))}
          </p>
          <pre>{CONFIGURATION}</pre>
          <p className="muted small">{t.loginNext}</p>
        </div>
      </div>
      <div className="row">
        <span className="muted small">{t.byHand}</span>
        <LinkButton href="/admin/users" size="small">
          {t.users}
        </LinkButton>
        <LinkButton href="/admin/states" size="small">
          {t.states}
        </LinkButton>
        <LinkButton href="/admin/smart-groups/new" size="small">
          {t.smartGroup}
        </LinkButton>
      </div>
    </Card>
  )
}
