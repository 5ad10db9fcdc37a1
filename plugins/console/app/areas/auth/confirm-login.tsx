import { lazy, Suspense, useCallback, useState, type ReactNode } from 'react'
import { ConfirmLoginContext } from '../../api/confirm-login.ts'

const ConfirmLoginDialog = lazy(() => import('./confirm-login-dialog.tsx'))

/** Shows the dialog while an action waits for a recent login. */
export function ConfirmLoginProvider({ children }: { children: ReactNode }) {
  const [waiting, setWaiting] = useState<readonly ((isConfirmed: boolean) => void)[]>([])
  const ask = useCallback(() => new Promise<boolean>((resolve) => setWaiting((all) => [...all, resolve])), [])

  function finish(isConfirmed: boolean) {
    for (const resolve of waiting) resolve(isConfirmed)
    setWaiting([])
  }

  return (
    <ConfirmLoginContext value={ask}>
      {children}
      <Suspense>{waiting.length > 0 && <ConfirmLoginDialog onFinish={finish} />}</Suspense>
    </ConfirmLoginContext>
  )
}
