import { LogOut } from 'lucide-react'
import { Link } from 'wouter'
import { graphql } from '../api/graphql.ts'
import { mutate, ProblemFields } from '../api/request.ts'
import { clearDrafts } from '../browser/storage.ts'
import { useTexts } from '../i18n/texts.ts'
import { ActionButton } from '../ui/action-button.tsx'
import { Avatar } from '../ui/avatar.tsx'
import { loadDocument } from './next-url.ts'
import { useViewer } from './session.ts'
import { texts } from './texts.ts'

const Logout = graphql(
  `
    mutation Logout {
      logout {
        redirectTo
        errors {
          ...Problem
        }
      }
    }
  `,
  [ProblemFields],
)

async function logOut() {
  const { redirectTo } = await mutate(Logout, {})
  clearDrafts()
  // We load a new document, so that none of this user's data stays in memory.
  return loadDocument(redirectTo ?? document.baseURI)
}

export function ViewerBox({ onNavigate }: { onNavigate: () => void }) {
  const t = useTexts(texts)
  const { displayName, mainCharacter, state } = useViewer()

  return (
    <div className="viewer-box">
      <Link href="/account" onClick={onNavigate}>
        <Avatar name={displayName} characterId={mainCharacter?.id} />
        <span>
          <strong>{displayName}</strong>
          <small>{state.name}</small>
        </span>
      </Link>
      <ActionButton variant="quiet" icon={LogOut} aria-label={t.logOut} action={logOut} />
    </div>
  )
}
