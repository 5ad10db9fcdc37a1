import { FlaskConical } from 'lucide-react'
import { use } from 'react'
import { useLocation } from 'wouter'
import { useTexts } from '../i18n/texts.ts'
import { LinkButton } from '../ui/button.tsx'
import { Notice } from '../ui/notice.tsx'
import { useSession, ViewerContext } from './session.ts'
import { texts } from './texts.ts'

const TRIAL_PATH = '/admin/trial'

/** Shows nothing once Muster is live. The trial's page has no entry in the menu, so this leads to it. */
export function TrialBanner() {
  const t = useTexts(texts)
  const viewer = use(ViewerContext)
  const [path] = useLocation()
  if (!useSession().data?.trial) return null
  return (
    <Notice
      icon={FlaskConical}
      title={t.trial}
      action={
        viewer?.isSuperuser &&
        !path.startsWith(TRIAL_PATH) && (
          <LinkButton size="small" href={TRIAL_PATH}>
            {t.reviewTrial}
          </LinkButton>
        )
      }
    >
      {t.trialHint}
    </Notice>
  )
}
