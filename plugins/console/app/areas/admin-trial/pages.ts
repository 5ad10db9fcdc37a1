import { lazy } from 'react'
import type { Page } from '../../shell/page.ts'

export const pages: Page[] = [
  {
    path: '/admin/trial',
    component: lazy(() => import('./trial.tsx')),
    access: ({ isSuperuser }) => isSuperuser,
  },
]
